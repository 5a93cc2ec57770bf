"""What each of a person's corrections does, as an Edit. Nothing here changes anything."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from statistics import median

from hsaudio.model import Label, Mark, Marks
from hsaudio.model.layers import Edit, clearing, rivals
from hsaudio.model.spans import Span
from hsaudio.workspace.annotating.annotation import Annotation

PLACED = "placed"
_USUAL_DURATIONS_S: dict[Label, float] = {
    "S1": 0.1,
    "S2": 0.08,
    "S3": 0.06,
    "S4": 0.05,
    "click": 0.02,
    "murmur": 0.2,
    "noise": 0.5,
    "note": 0.0,
}
_SWAPPED: dict[Label, Label] = {"S1": "S2", "S2": "S1"}


def is_proposed(mark: Mark) -> bool:
    """Say whether a mark names a method as its source. Moving a mark takes that name away."""
    return mark.source not in ("", PLACED, "imported")


def mark_around(time_s: float, label: Label, marks: Marks, limit_s: float) -> Mark:
    """Return a mark centred on a time, as long as its like are, and within 0 to `limit_s`.

    In a whole beat, a murmur fills the systole or the diastole: on a sound, the one that follows.
    """
    beat = marks.beat_at(time_s) if label == "murmur" else None
    if beat and beat.s2 and (gap := beat.systole if time_s < beat.s2.start_s else beat.diastole):
        return Mark(*gap, label, source=PLACED)
    durations_s = [mark.duration_s for mark in marks if mark.label == label != "note"]
    duration_s = median(durations_s) if durations_s else _USUAL_DURATIONS_S[label]
    half_s = min(duration_s / 2, time_s, limit_s - time_s)
    return Mark(round(time_s - half_s, 3), round(time_s + half_s, 3), label, source=PLACED)


def mark_at(marks: Marks, time_s: float, reach_s: float) -> Mark | None:
    """Return the mark that a person at this time means: the one under it, or a near one."""

    def remoteness(mark: Mark) -> tuple[float, float]:
        outside_s = max(mark.start_s - time_s, time_s - mark.end_s, 0)
        return outside_s, abs(mark.centre_s - time_s)

    return min(marks.between(time_s - reach_s, time_s + reach_s), key=remoteness, default=None)


def place(annotation: Annotation, marks: Collection[Mark]) -> Edit:
    """Add marks, each in place of any that claims the same sound."""
    displaced = [rival for mark in marks for rival in rivals(mark, annotation.marks)]
    return exchange(annotation, displaced, marks)


def suggest(annotation: Annotation, marks: Iterable[Mark]) -> Edit:
    """Add marks as unchecked, except where one that the person has checked claims the sound."""
    checked = Marks(set(annotation.marks) - annotation.unchecked)
    edit = place(annotation, [mark for mark in marks if not rivals(mark, checked)])
    spans = _spans(edit.added)
    return replace(
        edit, unchecked=spans - annotation.manual.unchecked, checked=edit.checked - spans
    )


def delete(annotation: Annotation, marks: Collection[Mark]) -> Edit:
    """Take marks away, for good: running a segmenter again does not bring them back."""
    return exchange(annotation, marks, ())


def accept(annotation: Annotation, marks: Iterable[Mark]) -> Edit:
    """Vouch for marks. Open proposals are copied into the manual layer, naming their method."""
    unchecked = annotation.unchecked.intersection(marks)
    unsigned = frozenset(mark for mark in unchecked if not mark.annotator)
    return Edit(
        added=unsigned | (unchecked & annotation.open_proposals),
        removed=unsigned - annotation.open_proposals,  # to come back under this person's name
        checked=_spans(unchecked) & annotation.manual.unchecked,
    )


def swap(annotation: Annotation, marks: Iterable[Mark]) -> Edit:
    """Turn each S1 into S2, and each S2 into S1. Each keeps its source and its doubt."""
    sounds = [mark for mark in marks if mark.label in _SWAPPED]
    swapped = [replace(mark, label=_SWAPPED[mark.label], annotator="") for mark in sounds]
    unchecked = _spans(annotation.unchecked.intersection(sounds)) - annotation.manual.unchecked
    return replace(exchange(annotation, sounds, swapped), unchecked=unchecked, checked=frozenset())


def start_over(annotation: Annotation) -> Edit:
    """Bring back every proposal, in place of the person's S1 and S2. Their other marks stay."""
    manual = annotation.manual
    return Edit(
        removed=frozenset(manual.marks.of(*_SWAPPED)),
        uncleared=manual.cleared,
        checked=manual.unchecked,
        unsettled=manual.settled,
    )


def make_way(annotation: Annotation) -> Edit:
    """Forget the rulings that were on the last proposals: deletions, and swaps not yet accepted."""
    manual = annotation.manual
    return Edit(
        removed=annotation.unchecked - annotation.open_proposals,
        uncleared=manual.cleared,
        checked=manual.unchecked,
    )


def together(edits: Iterable[Edit]) -> Edit:
    """Join edits that were each made for the same marks, and touch different ones."""
    parts = zip(*(vars(edit).values() for edit in edits), strict=True)
    return Edit(*(frozenset().union(*part) for part in parts))


def moved(mark: Mark, start_by_s: float, end_by_s: float, limit_s: float) -> Mark:
    """Return a mark with its ends shifted, which neither cross nor leave 0 to `limit_s`."""
    start_s, end_s = (
        min(max(time_s, 0), limit_s)
        for time_s in (mark.start_s + start_by_s, mark.end_s + end_by_s)
    )
    if start_s > end_s:
        start_s = end_s = end_s if start_by_s else start_s
    return replace(mark, start_s=start_s, end_s=end_s, confidence=None, source=PLACED, annotator="")


def exchange(annotation: Annotation, old: Collection[Mark], new: Collection[Mark]) -> Edit:
    """Put `new` in place of `old`, such that no proposal that `old` hid shows again."""
    manual = annotation.manual
    own, hidden = set(manual.marks), set(annotation.auto) - annotation.open_proposals
    proposals = annotation.open_proposals.intersection(old) | {
        rival for mark in old for rival in rivals(mark, annotation.auto) if rival in hidden
    }
    edit = Edit(
        added=frozenset(new) - own,
        removed=frozenset(own.intersection(old).difference(new)),
        cleared=frozenset(map(clearing, proposals)) - manual.cleared,
        checked=_spans(old) & manual.unchecked,
        unsettled=_rulings_on(old, manual.settled),
    )
    return Edit() if set(old) == set(new) else edit


def _rulings_on(marks: Collection[Mark], settled: Iterable[Span]) -> frozenset[Span]:
    """Return the settled differences that these marks bound, and that lapse if they change."""
    starts_s, ends_s = {mark.start_s for mark in marks}, {mark.end_s for mark in marks}
    return frozenset(span for span in settled if span[0] in starts_s or span[1] in ends_s)


def _spans(marks: Iterable[Mark]) -> frozenset[Span]:
    return frozenset(mark.span for mark in marks)
