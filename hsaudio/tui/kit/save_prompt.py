"""A dialog that asks for a file's name, and stays until the file is written."""

import os
from collections.abc import Awaitable, Callable, Sequence
from itertools import chain, count
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widgets import Input

from hsaudio.model import HsaudioError
from hsaudio.tui.kit.prompt import Prompt, typed_path
from hsaudio.tui.kit.services import Services


class SavePrompt(Prompt):
    """Offers a free name with the first of `suffixes`; `tab` goes through the others."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("tab", "next_format", priority=True)]

    def __init__(
        self,
        services: Services,
        question: str,
        stem: str,
        suffixes: Sequence[str],
        write: Callable[[Path], Awaitable[object]],
    ) -> None:
        stems = chain([stem], (f"{stem}-{number}" for number in count(2)))
        free = next(each for each in stems if not os.path.lexists(each + suffixes[0]))
        super().__init__(services, question, free + suffixes[0])
        self._suffixes, self._write = suffixes, write
        self._is_writing = False

    def action_next_format(self) -> None:
        name, suffixes = self.query_one(Input), self._suffixes
        for suffix, following in zip(suffixes, (*suffixes[1:], suffixes[0]), strict=True):
            if name.value.lower().endswith(suffix.lower()):
                name.value = name.value[: -len(suffix)] + following
                break
        else:
            name.value += suffixes[0]
        name.action_end()

    def answer(self, text: str) -> None:
        if not text:
            self.dismiss()
        elif not self._is_writing:
            self._is_writing = True
            self.run_worker(self._save(text))

    async def _save(self, name: str) -> None:
        target = typed_path(name).absolute()
        try:
            await self._write(target)
        except HsaudioError as error:
            self._is_writing = False
            self.services.tell(error, "error")
            self.query_one(Input).select_all()
        else:
            self.services.tell(f"Wrote {target}")
            self.dismiss(name)
