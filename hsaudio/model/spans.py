"""Stretches of time, as pairs of start and end in seconds."""

from collections.abc import Iterable, Sequence

Span = tuple[float, float]


def joined(spans: Iterable[Span], gap_s: float = 0.0) -> tuple[Span, ...]:
    """Return the spans in order, with those that overlap or lie within `gap_s` made one."""
    result: list[Span] = []
    for start_s, end_s in sorted(spans):
        if result and start_s <= result[-1][1] + gap_s:
            result[-1] = result[-1][0], max(result[-1][1], end_s)
        else:
            result.append((start_s, end_s))
    return tuple(result)


def overlap_s(first: Sequence[Span], second: Sequence[Span]) -> float:
    """Return the time that two sets of joined spans share."""
    parts = (first, second, joined([*first, *second]))
    first_s, second_s, either_s = (sum(end - start for start, end in part) for part in parts)
    return max(round(first_s + second_s - either_s, 9), 0.0)
