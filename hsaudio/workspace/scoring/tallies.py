"""Agreement on every label, as counts and times that add up over recordings."""

from collections.abc import Sequence
from typing import NamedTuple

from hsaudio.formats.labels import LabelFile
from hsaudio.model import LABELS, Label, Mark, Marks
from hsaudio.model.spans import Span, joined, overlap_s
from hsaudio.workspace.annotating.editing import PLACED, is_proposed
from hsaudio.workspace.scoring.agreement import Agreement, Pair

_LONG: tuple[Label, ...] = ("murmur", "noise", "note")
_SAME_TIME_S = 0.001  # the coarsest format rounds to this


class Tally(NamedTuple):
    """One label in one recording.

    `untouched` counts the hits that are one and the same proposal on both sides, and `timed` those
    in which both marks have a length. The errors are sums over the timed hits: of the distance, and
    of how much later the candidate lies. The last four divide the judged time by who has the label.
    """

    reference: float = 0
    candidate: float = 0
    hits: float = 0
    untouched: float = 0
    timed: float = 0
    onset_error_s: float = 0
    offset_error_s: float = 0
    onset_late_s: float = 0
    offset_late_s: float = 0
    both_s: float = 0
    reference_only_s: float = 0
    candidate_only_s: float = 0
    neither_s: float = 0


def tallies(
    reference: LabelFile, candidate: LabelFile, sounds: Agreement, tolerance_s: float, end_s: float
) -> dict[Label, Tally]:
    """Return a tally for each label that both sides can hold. `sounds` has paired S1 and S2."""
    judged = joined(reference.annotated or [(0, end_s)])
    counted = Marks([*(found for _, found in (*sounds.hits, *sounds.swaps)), *sounds.extra])
    found: dict[Label, Tally] = {}
    for label in LABELS:
        true, marked = reference.marks.of(label), candidate.marks.of(label)
        if label in ("S1", "S2"):
            hits = [pair for pair in sounds.hits if pair[0].label == label]
            found[label] = _tally(true, counted.of(label), hits, judged)
        elif all(side.annotated is None or side.marks.of(label) for side in (reference, candidate)):
            found[label] = _tally(true, marked, _hits(true, marked, tolerance_s), [(0, end_s)])
    return found


def _hits(true: Marks, found: Marks, tolerance_s: float) -> list[Pair]:
    """Pair marks of one label one to one, the nearest first."""
    near = [
        (one, other)
        for one in true
        for other in found.between(one.start_s - tolerance_s, one.end_s + tolerance_s)
        if _is_hit(one, other, tolerance_s)
    ]
    hits, true_taken, found_taken = [], set(), set()
    for one, other in sorted(near, key=lambda pair: abs(pair[0].centre_s - pair[1].centre_s)):
        if one not in true_taken and other not in found_taken:
            hits.append((one, other))
            true_taken.add(one)
            found_taken.add(other)
    return hits


def _is_hit(one: Mark, other: Mark, tolerance_s: float) -> bool:
    if one.label == "note" and one.text.casefold() != other.text.casefold():
        return False
    shared_s = min(one.end_s, other.end_s) - max(one.start_s, other.start_s)
    if one.label in _LONG and shared_s >= min(one.duration_s, other.duration_s) / 2:
        return True
    return round(abs(one.centre_s - other.centre_s), 7) <= tolerance_s


def _tally(true: Marks, found: Marks, hits: list[Pair], judged: Sequence[Span]) -> Tally:
    timed = [(one, other) for one, other in hits if one.duration_s and other.duration_s]
    onsets_s = [other.start_s - one.start_s for one, other in timed]
    offsets_s = [other.end_s - one.end_s for one, other in timed]
    return Tally(
        len(true),
        len(found),
        len(hits),
        sum(_is_untouched(*pair) for pair in hits),
        len(timed),
        *(sum(map(abs, late_s)) for late_s in (onsets_s, offsets_s)),
        *(sum(late_s) for late_s in (onsets_s, offsets_s)),
        *_times_s(true, found, judged),
    )


def _is_untouched(one: Mark, other: Mark) -> bool:
    apart_s = max(abs(one.start_s - other.start_s), abs(one.end_s - other.end_s))
    was_placed = PLACED in (one.source, other.source)
    return apart_s < _SAME_TIME_S and not was_placed and (is_proposed(one) or is_proposed(other))


def _times_s(true: Marks, found: Marks, judged: Sequence[Span]) -> tuple[float, ...]:
    """Return the judged time covered by both, by each alone and by neither. Points cover none."""
    if any(side and not any(mark.duration_s for mark in side) for side in (true, found)):
        return 0, 0, 0, 0
    true_s, found_s, either_s = (
        overlap_s(joined(mark.span for mark in marks), judged)
        for marks in (true, found, [*true, *found])
    )
    whole_s = sum(end_s - start_s for start_s, end_s in judged)
    return true_s + found_s - either_s, either_s - found_s, either_s - true_s, whole_s - either_s
