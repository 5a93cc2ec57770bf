"""Saving a report in the format that a file's name asks for."""

from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.model import Report
from hsaudio.render.data import reports_csv, reports_json
from hsaudio.render.paper.files import FIGURE_FORMATS, write_figure
from hsaudio.render.paper.size import Size
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.workspace import Workspace

_DATA_WRITERS = {".csv": reports_csv, ".json": reports_json}
SUFFIXES = (*_DATA_WRITERS, *(f".{name}" for name in FIGURE_FORMATS))


def export_report(_workspace: Workspace, name: str, report: Report, target: Path) -> None:
    """Write a recording's report, but never over a file."""
    with saving(target, SUFFIXES):
        write_report(name, report, target)


def write_report(name: str, report: Report, target: Path, size: Size | None = None) -> None:
    """Write a report to a path that ends in one of SUFFIXES."""
    if as_text := _DATA_WRITERS.get(target.suffix.lower()):
        write_text(target, as_text([(name, report)]))
    else:
        write_figure(report, target, Path(name).name, size)
