"""Saving a report in the format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.model import Report
from hsaudio.model.report import with_provenance
from hsaudio.plugin.method import Method
from hsaudio.render.data import reports_csv, reports_json
from hsaudio.render.paper.files import FIGURE_FORMATS, write_figure
from hsaudio.render.paper.size import Size
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.provenance import Provenance
from hsaudio.workspace.workspace import Scope, Workspace

SUFFIXES = (".csv", ".json", *(f".{name}" for name in FIGURE_FORMATS))


def export_report(
    workspace: Workspace, report: Report, target: Path, method: Method, scopes: Sequence[Scope]
) -> None:
    """Write what a method made of the working marks of recordings, but never over a file."""
    if target.suffix.lower() == ".json":
        paths, first = [scope.path for scope in scopes], scopes[0]
        span = {"start": first.start_s, "end": first.end_s} if first.end_s else {}
        made = Provenance(workspace, [method], paths, settings=span).with_layer("working", paths)
        report = with_provenance(report, made.facts)
    with saving(target, SUFFIXES):
        write_report(str(scopes[0].path), report, target)


def write_report(name: str, report: Report, target: Path, size: Size | None = None) -> None:
    """Write a report to a path that ends in one of SUFFIXES."""
    if target.suffix.lower() == ".csv":
        write_text(target, reports_csv([(name, report)]))
    elif target.suffix.lower() == ".json":
        write_text(target, reports_json([(name, report)], report.provenance))
    else:
        write_figure(report, target, Path(name).name, size)
