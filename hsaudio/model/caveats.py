"""A warning that holds for some stretches of a recording only."""

from collections.abc import Iterable, Sequence
from typing import Self

from hsaudio.model.spans import Span, joined

_MOST_NAMED = 3


class Caveat(str):
    """It is the warning's text, so it goes wherever warnings do. The app shades its spans."""

    __slots__ = ("spans",)
    spans: tuple[Span, ...]

    @classmethod
    def placed(cls, text: str, spans: Iterable[Sequence[float]]) -> Self:
        """Return a text as it is, with its spans."""
        caveat = cls(text)
        caveat.spans = joined((float(start_s), float(end_s)) for start_s, end_s in spans)
        return caveat

    @classmethod
    def of(cls, message: str, spans: Iterable[Span]) -> Self:
        """Return a message that goes on to name its first few spans."""
        spans = joined(spans)
        places = ", ".join(f"{start_s:.1f}–{end_s:.1f} s" for start_s, end_s in spans[:_MOST_NAMED])
        more = f" and {len(spans) - _MOST_NAMED} more" if len(spans) > _MOST_NAMED else ""
        return cls.placed(f"{message} ({places}{more})", spans)


def spans_of(warnings: Iterable[str]) -> tuple[Span, ...]:
    """Return every stretch that some warnings are about."""
    return joined(span for each in warnings if isinstance(each, Caveat) for span in each.spans)
