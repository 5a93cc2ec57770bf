"""Fewer bytes for the same picture, which matters over SSH.

Textual spells out both colours before every run of text and resets them after it. Between
neighbouring runs, only the difference is needed.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from textual.driver import Driver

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
    """Return a driver like `base` that writes tersely."""

    class TerseDriver(base):  # type: ignore[misc, valid-type]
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
