"""Fewer bytes for the same picture, which matters over SSH.

Textual spells out both colours before every run of text and resets them after it. Between
neighbouring runs, only the difference is needed.
"""

import os
import re
import sys
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from textual.driver import Driver

_STDERR = 2
_RESET = "\x1b[0m"
_RUN = re.compile(r"\x1b\[([1-9][0-9;]*)m([^\x1b]*)\x1b\[0m")
_NEIGHBOURS = re.compile(f"(?:{_RUN.pattern}){{2,}}")
_COLOUR = r"(?:2;\d+;\d+;\d+|5;\d+);"
_CODES = re.compile(rf"((?:\d;)*)(38;{_COLOUR})(48;{_COLOUR})")


class _Pen(NamedTuple):
    effects: str
    ink: str
    ground: str


def terse(output: str) -> str:
    """Return terminal output that draws the same with fewer colour codes."""
    return _NEIGHBOURS.sub(lambda neighbours: _joined(neighbours[0]), output)


def terse_driver(base: type[Driver]) -> type[Driver]:
    """Return a driver like `base` that writes tersely, and lets nothing else write.

    Native libraries, such as the MP3 decoder, complain on standard error, where Textual paints.
    So it paints on standard output, and standard error leads nowhere meanwhile.
    """

    class TerseDriver(base):  # type: ignore[misc, valid-type]
        _saved_stderr: int | None = None

        def start_application_mode(self) -> None:
            self._file = sys.__stdout__
            super().start_application_mode()
            self._saved_stderr = os.dup(_STDERR)
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), _STDERR)

        def stop_application_mode(self) -> None:
            if self._saved_stderr is not None:
                os.dup2(self._saved_stderr, _STDERR)
                os.close(self._saved_stderr)
                self._saved_stderr = None
            super().stop_application_mode()

        def write(self, data: str) -> None:
            super().write(terse(data))

    return TerseDriver


def _joined(neighbours: str) -> str:
    pieces: list[str] = []
    held: _Pen | None = None
    for codes, text in _RUN.findall(neighbours):
        pen = _pen(codes)
        needed = f"0;{codes}" if pieces else codes
        if pen and held and pen.effects == held.effects:
            if not (pen.effects or text.strip(" ")):  # plain spaces show no ink
                pen = pen._replace(ink=held.ink)
            changes = pen.ink * (pen.ink != held.ink) + pen.ground * (pen.ground != held.ground)
            needed = changes.removesuffix(";")
        pieces.append(f"\x1b[{needed}m{text}" if needed else text)
        held = pen
    return "".join(pieces) + _RESET


@lru_cache(4096)
def _pen(codes: str) -> _Pen | None:
    parts = _CODES.fullmatch(f"{codes};")
    return _Pen(*parts.groups()) if parts else None
