"""How far two sets of marks agree on where S1 and S2 lie. A sound's time is its centre."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from hsaudio.model import Label, Mark, Marks
from hsaudio.model.spans import Span, joined, overlap_s

TOLERANCE_S = 0.06

_SOUNDS: tuple[Label, ...] = ("S1", "S2")
# The arrival-chain thesis gives each sound a window of 100 ms.
_HALF_WINDOW_S = 0.05
# Times are kept to the microsecond, so this admits a distance of exactly the tolerance.
_ROUNDING_S = 1e-7

Pair = tuple[Mark, Mark]


@dataclass(frozen=True)
class Agreement:
    """The sounds of a reference and a candidate, each in exactly one of four groups.

    `hits` and `swaps` pair a reference sound with a candidate one of the same or the other label.
    The last three fields give the time that the sounds' windows cover: in both, and in each.
    A share with nothing to count is None.
    """

    hits: tuple[Pair, ...]
    swaps: tuple[Pair, ...]
    missed: tuple[Mark, ...]
    extra: tuple[Mark, ...]
    shared_s: float
    reference_s: float
    candidate_s: float

    @property
    def reference_count(self) -> int:
        return len(self.hits) + len(self.swaps) + len(self.missed)

    @property
    def candidate_count(self) -> int:
        return len(self.hits) + len(self.swaps) + len(self.extra)

    @property
    def sensitivity(self) -> float | None:
        return _share(len(self.hits), self.reference_count)

    @property
    def precision(self) -> float | None:
        return _share(len(self.hits), self.candidate_count)

    @property
    def f1(self) -> float | None:
        return _share(2 * len(self.hits), self.reference_count + self.candidate_count)

    @property
    def errors_s(self) -> list[float]:
        """How much later than the reference each hit lies."""
        return [found.centre_s - true.centre_s for true, found in self.hits]

    @property
    def continuous_precision(self) -> float | None:
        """Precision with a credit that falls evenly from 1, on time, to 0 at 100 ms."""
        return _share(self.shared_s, self.candidate_s)

    @property
    def continuous_recall(self) -> float | None:
        """Sensitivity with the same credit."""
        return _share(self.shared_s, self.reference_s)


def compare_marks(
    reference: Marks,
    candidate: Marks,
    tolerance_s: float = TOLERANCE_S,
    annotated: Sequence[Span] | None = None,
) -> Agreement:
    """Pair the sounds one to one, the nearest first, and those of one label before any swap.

    With `annotated`, the reference's stretches in order, a candidate sound outside them counts
    only if it is a hit: nobody has said what is there.
    """
    true, found = list(reference.of(*_SOUNDS)), list(candidate.of(*_SOUNDS))
    hits, true_left, found_left = _pair(true, found, tolerance_s, same_label=True)
    if annotated is not None:
        found_left = [mark for mark in found_left if _lies_within(annotated, mark.centre_s)]
    swaps, missed, extra = _pair(true_left, found_left, tolerance_s, same_label=False)
    counted = [*(mark for _, mark in hits), *found_left]
    windows = [(_windows(true, label), _windows(counted, label)) for label in _SOUNDS]
    return Agreement(
        tuple(hits),
        tuple(swaps),
        tuple(missed),
        tuple(extra),
        shared_s=sum(overlap_s(of_true, of_found) for of_true, of_found in windows),
        reference_s=sum(end - start for of_true, _ in windows for start, end in of_true),
        candidate_s=sum(end - start for _, of_found in windows for start, end in of_found),
    )


def pooled(agreements: Sequence[Agreement]) -> Agreement:
    """Return the agreement over the sounds of several recordings together."""
    return Agreement(
        tuple(chain.from_iterable(each.hits for each in agreements)),
        tuple(chain.from_iterable(each.swaps for each in agreements)),
        tuple(chain.from_iterable(each.missed for each in agreements)),
        tuple(chain.from_iterable(each.extra for each in agreements)),
        sum(each.shared_s for each in agreements),
        sum(each.reference_s for each in agreements),
        sum(each.candidate_s for each in agreements),
    )


def _pair(
    true: list[Mark], found: list[Mark], tolerance_s: float, *, same_label: bool
) -> tuple[list[Pair], list[Mark], list[Mark]]:
    """Return the pairs, and what is left of each side."""
    found = sorted(found, key=lambda mark: mark.centre_s)
    centres_s, reach_s = [mark.centre_s for mark in found], tolerance_s + _ROUNDING_S
    near = sorted(
        (abs(centres_s[j] - mark.centre_s), i, j)
        for i, mark in enumerate(true)
        for j in range(
            bisect_left(centres_s, mark.centre_s - reach_s),
            bisect_right(centres_s, mark.centre_s + reach_s),
        )
        if (found[j].label == mark.label) == same_label
    )
    true_left, found_left = dict(enumerate(true)), dict(enumerate(found))
    pairs = [
        (true_left.pop(i), found_left.pop(j))
        for _, i, j in near
        if i in true_left and j in found_left
    ]
    return pairs, list(true_left.values()), list(found_left.values())


def _windows(marks: Iterable[Mark], label: Label) -> tuple[Span, ...]:
    """Return the time covered. Joining the windows keeps a doubled mark from earning twice."""
    return joined(
        (max(mark.centre_s - _HALF_WINDOW_S, 0), mark.centre_s + _HALF_WINDOW_S)
        for mark in marks
        if mark.label == label
    )


def _lies_within(spans: Sequence[Span], time_s: float) -> bool:
    index = bisect_right(spans, time_s, key=lambda span: span[0])
    return index > 0 and time_s <= spans[index - 1][1]


def _share(part: float, whole: float) -> float | None:
    return min(round(part / whole, 9), 1.0) if whole else None
