"""The size of a figure, as a journal would give it."""

import re
from dataclasses import dataclass
from typing import Self

from hsaudio.model import UsageError

_UNITS_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SIZE = re.compile(rf"{_NUMBER}(?:[x×]{_NUMBER})?({'|'.join(_UNITS_PER_INCH)})")
_LEAST_WIDTH_MM, _LEAST_HEIGHT_MM, _MOST_MM = 50, 25, 600


@dataclass(frozen=True)
class Size:
    """Without a height, a figure is as tall as its parts need."""

    width_in: float
    height_in: float | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Return the size that "170x80mm" or "3.5in" names, or raise UsageError."""
        if not (found := _SIZE.fullmatch("".join(text.lower().split()))):
            raise UsageError(f"{text!r} is not a size such as 85mm, 17x8cm or 7x3.5in")
        *lengths, unit = found.groups()
        inches = [float(each.replace(",", ".")) / _UNITS_PER_INCH[unit] for each in lengths if each]
        for length_in, least_mm in zip(inches, (_LEAST_WIDTH_MM, _LEAST_HEIGHT_MM), strict=False):
            if not least_mm <= round(length_in * _UNITS_PER_INCH["mm"]) <= _MOST_MM:
                raise UsageError(
                    f"a figure's size must lie from {_LEAST_WIDTH_MM}x{_LEAST_HEIGHT_MM}mm "
                    f"to {_MOST_MM}x{_MOST_MM}mm, not {text}"
                )
        return cls(*inches)
