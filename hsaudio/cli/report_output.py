"""Showing or saving reports, for every command that makes them."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path

import click
from rich.console import Console
from rich.text import Text

from hsaudio.cli.messages import emit
from hsaudio.formats.atomic import write_text
from hsaudio.model import Report
from hsaudio.render.data import reports_csv, reports_json
from hsaudio.render.look import Look
from hsaudio.render.report import report_renderable
from hsaudio.render.text import plain
from hsaudio.workspace.provenance import Provenance

Named = tuple[str, Report]
_DATA_FORMATS = ("csv", "json")

report_format_flag = click.option(
    "--format",
    "report_format",
    type=click.Choice(["table", *_DATA_FORMATS], case_sensitive=False),
    default="table",
    show_default=True,
)


def write_reports(
    reports: Iterable[Named],
    report_format: str,
    look: Look,
    provenance: Provenance,
    target: Path | None = None,
) -> None:
    """Write (recording's name, report) pairs as "table", "csv" or "json", to a file or stdout."""
    if report_format in _DATA_FORMATS:
        pieces: Iterable[str] = []
        if named := list(reports):
            is_csv = report_format == "csv"
            pieces = [reports_csv(named) if is_csv else reports_json(named, provenance.facts)]
    else:
        coloured = target is None and sys.stdout.isatty() and look is not Look.ASCII
        pieces = (_drawn(name, report, look, coloured=coloured) for name, report in reports)
    if target is None:
        for piece in pieces:
            emit(piece)
    elif text := "".join(pieces):
        write_text(target, text)


def _drawn(name: str, report: Report, look: Look, *, coloured: bool) -> str:
    text = io.StringIO()
    console = Console(
        file=text,
        color_system=("truecolor" if look is Look.COLOUR else "256") if coloured else None,
        force_terminal=coloured,
        no_color=False,
    )
    if name:
        console.print(Text(plain(name, look), look.style(bold=True)))
    console.print(report_renderable(report, look))
    return text.getvalue()
