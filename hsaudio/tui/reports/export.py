"""Asking where to save a report, and saving it there."""

import os
from itertools import chain, count
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input

from hsaudio.model import HsaudioError, Part, Report
from hsaudio.tui.kit.prompt import Prompt
from hsaudio.tui.kit.services import Services
from hsaudio.tui.reports.request import Reading, typed_path
from hsaudio.workspace.exporting.reports import SUFFIXES, export_report

_QUESTION = "Export this part as CSV, or all as JSON, PNG, SVG or PDF (tab)"


class _NamePrompt(Prompt):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "next_format", priority=True)]

    def action_next_format(self) -> None:
        name = self.query_one(Input)
        for suffix, following in zip(SUFFIXES, (*SUFFIXES[1:], SUFFIXES[0]), strict=True):
            if name.value.lower().endswith(suffix):
                name.value = name.value[: -len(suffix)] + following
                break
        else:
            name.value += SUFFIXES[0]
        name.action_end()


async def export(services: Services, reading: Reading, part: Part) -> None:
    """Ask for a name until the file is written or the user gives up.

    A CSV holds only `part`, or else the main part if that is hidden.
    """
    request = reading.request
    name = _free_name(f"{request.path.stem}_{request.method.name}")
    while answer := await services.window.ask(_NamePrompt(services, _QUESTION, name)):
        name, target = answer, typed_path(answer).absolute()
        report = reading.outcome.value
        if target.suffix.lower() == ".csv" and report.shown_parts[0] is report.main:
            report = Report(part)
        try:
            await services.pool.task(export_report, str(request.path), report, target).wait()
        except HsaudioError as error:
            services.tell(error, "error")
        else:
            services.tell(f"Wrote {target}")
            return


def _free_name(stem: str) -> str:
    names = chain([f"{stem}.csv"], (f"{stem}-{number}.csv" for number in count(2)))
    return next(name for name in names if not os.path.lexists(name))
