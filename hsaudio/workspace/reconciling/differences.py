"""Where two people's marks differ, and the edits that settle it."""

from bisect import bisect
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Self

from hsaudio.model import Mark, Marks
from hsaudio.model.layers import NEAR_MISS_S, Edit, Manual
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.reconciling.other_side import OtherSide, other_side
from hsaudio.workspace.scoring.agreement import TOLERANCE_S, compare_marks
from hsaudio.workspace.workspace import Outcome, Workspace

_LONGEST_QUOTE = 24


@dataclass(frozen=True)
class Difference:
    """Two marks of one thing that disagree, or a mark that one side lacks.

    Where S1 and S2 are swapped beat after beat, that is one difference; `rest` continues it.
    """

    mine: Mark | None
    theirs: Mark | None
    rest: tuple["Difference", ...] = ()

    @property
    def parts(self) -> tuple["Difference", ...]:
        """Each pair of marks by itself."""
        return (replace(self, rest=()), *self.rest) if self.rest else (self,)

    @property
    def time_s(self) -> float:
        """Where to look: at one's own mark, if there is one."""
        return self._marks[0].centre_s

    @property
    def span(self) -> Span:
        return min(mark.start_s for mark in self._marks), max(mark.end_s for mark in self._marks)

    def describe(self, name: str) -> str:
        """Say what differs, calling the other side by `name`."""
        mine, theirs = self.mine, self.theirs
        if mine is None or theirs is None:
            who = "you have" if mine else f"{name} has"
            return f"Only {who} this {_caption(self._marks[0])}"
        if self.rest:
            sounds, end_s = len(self.parts), self.rest[-1].time_s
            return f"{name} has S1 and S2 swapped in {sounds:,} sounds, up to {end_s:.1f} s"
        if (mine.label, mine.text) != (theirs.label, theirs.text):
            return f"{name} has {_caption(theirs)} where you have {_caption(mine)}"
        shifts_s = {"lies": theirs.centre_s - mine.centre_s}
        if not _is_sound(mine):
            shifts_s = {"starts": theirs.start_s - mine.start_s, "ends": theirs.end_s - mine.end_s}
        verb, shift_s = max(shifts_s.items(), key=lambda shift: abs(shift[1]))
        direction = "later" if shift_s > 0 else "earlier"
        return f"{name}'s {theirs.label} {verb} {abs(shift_s) * 1000:.0f} ms {direction}"

    @property
    def _marks(self) -> list[Mark]:
        return [mark for mark in (self.mine, self.theirs) if mark]


@dataclass(frozen=True)
class Disagreement:
    """How many differences are still open, and the F1 of S1 and S2 if either side has one."""

    open: int
    f1: float | None

    @classmethod
    def of(cls, mine: Marks, theirs: OtherSide, manual: Manual) -> Self:
        """Return how far two sides are apart, given one's own tags and rulings."""
        marks = differences(mine, theirs, manual.settled)
        f1 = compare_marks(theirs.marks, mine, annotated=theirs.annotated).f1
        return cls(len(marks) + len(tag_differences(manual, theirs)), f1)


def differences(mine: Marks, theirs: OtherSide, settled: Collection[Span] = ()) -> list[Difference]:
    """Return, in order, what differs by more than a score's tolerance and is not `settled`."""
    # A state table holds S1 and S2 alone, and no text, so its silence on the rest says nothing.
    is_state_table = theirs.annotated is not None
    agreement = compare_marks(theirs.marks, mine, annotated=theirs.annotated)
    astray = compare_marks(Marks(agreement.missed), Marks(agreement.extra), NEAR_MISS_S)
    worded = [(a, b) for a, b in agreement.hits if a.text != b.text and not is_state_table]
    pairs = [*agreement.swaps, *astray.hits, *worded]
    own_left, other_left = (
        _unpaired(side, [pair[at] for pair in (*agreement.hits, *pairs)])
        for at, side in ((1, mine), (0, theirs.marks))
    )
    found = [Difference(own, other) for other, own in pairs]
    unsaid = set(mine) - {*agreement.extra} if is_state_table else set()
    found += [
        each
        for each in _of_the_rest(own_left, other_left)
        if each.theirs or each.mine not in unsaid
    ]
    still_open = sorted((each for each in found if each.span not in settled), key=_time_s)
    swapped = {Difference(own, other) for other, own in agreement.swaps}
    agreed_s = sorted(own.centre_s for _, own in agreement.hits)
    return _with_runs_joined(still_open, swapped, agreed_s)


def tag_differences(manual: Manual, theirs: OtherSide) -> list[Tag]:
    """Return the other side's tags that one has neither set alike nor ruled against."""
    settled = {(tag.name, tag.value) for tag in manual.tags | manual.declined}
    return [tag for tag in theirs.tags if (tag.name, tag.value) not in settled]


def take_theirs(annotation: Annotation, difference: Difference) -> Edit:
    """Make the other side's mark, or their lack of one, one's own."""
    old = [part.mine for part in difference.parts if part.mine]
    new = [part.theirs for part in difference.parts if part.theirs]
    return _settling(annotation, difference, editing.exchange(annotation, old, new))


def keep_mine(annotation: Annotation, difference: Difference) -> Edit:
    """Stand by one's own mark, or the lack of one, so that the difference is not raised again."""
    own = [part.mine for part in difference.parts if part.mine]
    return _settling(annotation, difference, editing.accept(annotation, own))


def disagreement(workspace: Workspace, path: Path) -> Outcome[Disagreement | None]:
    """Return how far a recording's working marks are from its other side, if it has one."""
    if (theirs := other_side(workspace, path)) is None:
        return Outcome(None)
    working = workspace.working_marks(path)
    manual = workspace.library.sidecar(path).manual.read()
    return Outcome(Disagreement.of(working.value, theirs, manual), working.warnings)


def _settling(annotation: Annotation, difference: Difference, edit: Edit) -> Edit:
    spans = frozenset(part.span for part in difference.parts)
    return replace(edit, settled=spans - annotation.manual.settled)


def _with_runs_joined(
    found: list[Difference], swapped: set[Difference], agreed_s: list[float]
) -> list[Difference]:
    """Make one difference of the swaps that no agreed sound lies between."""
    swaps = (each for each in found if each in swapped)
    runs = (list(run) for _, run in groupby(swaps, lambda each: bisect(agreed_s, each.time_s)))
    joined = [replace(first, rest=tuple(rest)) for first, *rest in runs]
    return sorted([*joined, *(each for each in found if each not in swapped)], key=_time_s)


def _time_s(difference: Difference) -> float:
    return difference.time_s


def _unpaired(marks: Marks, paired: list[Mark]) -> Marks:
    taken = set(paired)
    return Marks(mark for mark in marks if mark not in taken)


def _of_the_rest(mine: Marks, theirs: Marks) -> Iterator[Difference]:
    """Pair marks of one label that overlap, then any that coincide, and yield what differs."""
    near = [
        (own, other)
        for own in mine
        for other in theirs.between(own.start_s - TOLERANCE_S, own.end_s + TOLERANCE_S)
        if own.label == other.label or _ends_apart_s(own, other) <= TOLERANCE_S
    ]
    own_left, other_left = dict.fromkeys(mine), dict.fromkeys(theirs)
    for own, other in sorted(near, key=lambda pair: _unlikeness(*pair)):
        if own in own_left and other in other_left:
            del own_left[own], other_left[other]
            if _unlikeness(own, other) > (False, False, TOLERANCE_S):
                yield Difference(own, other)
    yield from (Difference(own, None) for own in own_left)
    yield from (Difference(None, other) for other in other_left)


def _unlikeness(own: Mark, other: Mark) -> tuple[bool, bool, float]:
    return own.label != other.label, own.text != other.text, _ends_apart_s(own, other)


def _ends_apart_s(own: Mark, other: Mark) -> float:
    return round(max(abs(own.start_s - other.start_s), abs(own.end_s - other.end_s)), 6)


def _is_sound(mark: Mark) -> bool:
    return mark.label in ("S1", "S2")


def _caption(mark: Mark) -> str:
    text = mark.text if len(mark.text) <= _LONGEST_QUOTE else f"{mark.text[:_LONGEST_QUOTE]}..."
    return f'{mark.label} "{text}"' if text else mark.label
