"""Asking where to write the open recording's marks."""

from pathlib import Path

from hsaudio.tui.kit.save_prompt import SavePrompt
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.document import Document
from hsaudio.workspace.exporting.marks import SUFFIXES, save_marks

_QUESTION = "Export the marks as JSON, TSV, CSV, Audacity or TextGrid (tab)"


def ask_where(services: Services, document: Document) -> None:
    """Open the dialog. What a format cannot hold is told."""

    async def write(target: Path) -> None:
        if document.annotation.save_error:
            services.tell("The changes that are not saved will be missing from it.", "warning")
        for warning in await services.pool.task(save_marks, document.path, target).wait():
            services.tell(warning, "warning")

    services.window.open(SavePrompt(services, _QUESTION, document.path.stem, SUFFIXES, write))
