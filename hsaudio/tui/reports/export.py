"""Asking where to save a report, and saving it there."""

from pathlib import Path

from hsaudio.model import Part, Report
from hsaudio.tui.kit.save_prompt import SavePrompt
from hsaudio.tui.kit.services import Services
from hsaudio.tui.reports.request import Reading
from hsaudio.workspace.exporting.reports import SUFFIXES, export_report
from hsaudio.workspace.workspace import Scope

_QUESTION = "Export this part as CSV, or all as JSON, PNG, SVG or PDF (tab)"


async def export(services: Services, reading: Reading, part: Part) -> None:
    """Ask for a name until the file is written or the user gives up.

    A CSV holds only `part`, or else the main part if that is hidden.
    """
    request = reading.request
    scopes = [Scope(request.path, None, *request.span or (0, None)), *map(Scope, request.others)]

    async def write(target: Path) -> None:
        report = reading.outcome.value
        if target.suffix.lower() == ".csv" and report.shown_parts[0] is report.main:
            report = Report(part)
        await services.pool.task(export_report, report, target, request.method, scopes).wait()

    stem = f"{request.path.stem}_{request.method.name}"
    await services.window.ask(SavePrompt(services, _QUESTION, stem, SUFFIXES, write))
