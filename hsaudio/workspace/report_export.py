"""Saving a report that is on screen."""

from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.model import InputError, Report
from hsaudio.render.data import reports_csv, reports_json
from hsaudio.render.png import write_png
from hsaudio.workspace.workspace import Workspace

SUFFIXES = (".csv", ".json", ".png")


def export_report(_workspace: Workspace, name: str, report: Report, target: Path) -> None:
    """Write a recording's report as the target's suffix says, but never over a file."""
    suffix = target.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{target}: the name must end in .csv, .json or .png")
    try:
        if target.exists():
            raise InputError(f"{target} exists; choose another name")
        target.parent.mkdir(parents=True, exist_ok=True)
        if suffix == ".png":
            write_png(report, target, Path(name).name)
        else:
            write_text(
                target, (reports_csv if suffix == ".csv" else reports_json)([(name, report)])
            )
    except OSError as error:
        raise InputError(f"{target}: {error.strerror}") from error
