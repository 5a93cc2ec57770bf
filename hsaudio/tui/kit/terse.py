"""Fewer bytes for the same picture, which matters over SSH.

Textual spells out both colours before every run of text and resets them after it. Between
neighbouring runs, only the difference is needed.
"""

import os
import re
import sys
from functools import lru_cache
from pathlib import Path

from textual.driver import Driver

_STDERR = 2
_RESET = "\x1b[0m"
_RUN = re.compile(r"\x1b\[([1-9][0-9;]*+)m([^\x1b]*+)\x1b\[0m")
_NEIGHBOURS = re.compile(f"(?:{_RUN.pattern}){{2,}}+")
_COLOUR = r"(?:2;\d+;\d+;\d+|5;\d+)"
_CODES = re.compile(rf"((?:\d;)*)(38;{_COLOUR});(48;{_COLOUR})")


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
    held_effects: str | None = None
    held_ink = held_ground = ""
    for codes, text in _RUN.findall(neighbours):
        effects, ink, ground = _pen(codes)
        if effects is None or effects != held_effects:
            needed = f"0;{codes}" if pieces else codes
        elif ink == held_ink or not (effects or text.strip(" ")):  # plain spaces show no ink
            ink, needed = held_ink, "" if ground == held_ground else ground
        else:
            needed = ink if ground == held_ground else f"{ink};{ground}"
        pieces.append(f"\x1b[{needed}m{text}" if needed else text)
        held_effects, held_ink, held_ground = effects, ink, ground
    return "".join(pieces) + _RESET


@lru_cache(4096)
def _pen(codes: str) -> tuple[str | None, str, str]:
    """Return a run's effects, ink and ground; no effects at all if it lacks a colour."""
    parts = _CODES.fullmatch(codes)
    return (parts[1], parts[2], parts[3]) if parts else (None, "", "")
