"""A person's marks, how they override a method's, and the edits that change them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, pairwise
from typing import Self

from hsaudio.model.marks import Mark, Marks
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag, by_name

# Shorter than any heart's period, so two like sounds this close are the same one.
NEAR_MISS_S = 0.2
_HEART_SOUNDS = {"S1", "S2"}


@dataclass(frozen=True)
class Edit:
    """A change to the manual layer. As a difference, it merges with other people's edits.

    Its fields come in pairs: what enters a part of `Manual`, and what leaves it.
    """

    added: frozenset[Mark] = frozenset()
    removed: frozenset[Mark] = frozenset()
    cleared: frozenset[Span] = frozenset()
    uncleared: frozenset[Span] = frozenset()
    unchecked: frozenset[Span] = frozenset()
    checked: frozenset[Span] = frozenset()
    settled: frozenset[Span] = frozenset()
    unsettled: frozenset[Span] = frozenset()
    tagged: frozenset[Tag] = frozenset()
    untagged: frozenset[Tag] = frozenset()
    declined: frozenset[Tag] = frozenset()
    undeclined: frozenset[Tag] = frozenset()

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def of_marks(self) -> Self:
        """Return the edit without what it does to tags."""
        none = frozenset[Tag]()
        return replace(self, tagged=none, untagged=none, declined=none, undeclined=none)

    def inverse(self) -> Self:
        """Return the edit that undoes this one."""
        return type(self)(
            *(self.removed, self.added),
            *(self.uncleared, self.cleared),
            *(self.checked, self.unchecked),
            *(self.unsettled, self.settled),
            *(self.untagged, self.tagged),
            *(self.undeclined, self.declined),
        )


@dataclass(frozen=True)
class Manual:
    """What a person placed or accepted, and the spans in which they took a proposal away.

    `unchecked` holds the span of each proposal that they swapped but have not accepted, and
    `settled` that of each difference from someone else's marks on which they have ruled.
    `tags` has at most one of each name, and `declined` holds others' tags that they ruled against.
    `blind` says that every edit was made without sight of proposals, findings or colleagues' work.
    """

    marks: Marks = field(default_factory=Marks)
    cleared: frozenset[Span] = frozenset()
    unchecked: frozenset[Span] = frozenset()
    settled: frozenset[Span] = frozenset()
    tags: frozenset[Tag] = frozenset()
    declined: frozenset[Tag] = frozenset()
    blind: bool = field(default=False, compare=False)

    def edited(self, edit: Edit) -> Self:
        """Return the layer after an edit."""
        return type(self)(
            Marks((set(self.marks) - edit.removed) | edit.added),
            (self.cleared - edit.uncleared) | edit.cleared,
            (self.unchecked - edit.checked) | edit.unchecked,
            (self.settled - edit.unsettled) | edit.settled,
            frozenset((by_name(self.tags - edit.untagged) | by_name(edit.tagged)).values()),
            (self.declined - edit.undeclined) | edit.declined,
            self.blind,
        )

    def leaves_open(self, auto: Marks) -> Marks:
        """Return the proposals on which the person has not ruled."""
        taken = {
            mark for span in self.cleared for mark in auto.between(*span) if _clears(span, mark)
        }
        overruled = taken | {rival for mark in self.marks for rival in rivals(mark, auto)}
        still_open = Marks(mark for mark in auto if mark not in overruled)
        if not (still_open.noise and self.marks):
            return still_open
        pieces = (piece for noise in still_open.noise for piece in self._unheard(noise, auto))
        return Marks([*(mark for mark in still_open if mark.label != "noise"), *pieces])

    def over(self, auto: Marks) -> Marks:
        """Return the working set: the person's marks, and the proposals that they leave open."""
        return Marks([*self.marks, *self.leaves_open(auto)])

    def _unheard(self, noise: Mark, auto: Marks) -> Iterator[Mark]:
        """Cut out of proposed noise each beat in which the person placed or accepted a sound."""
        sounds = self.marks.between(*noise.span).of("S1", "S2")
        own = Marks(mark for mark in sounds if mark.span not in self.unchecked)
        onsets_s = [mark.start_s for mark in auto.between(*noise.span).of("S1")]
        edges_s = sorted({*noise.span, *(at_s for at_s in onsets_s if at_s > noise.start_s)})
        for is_heard, run in groupby(pairwise(edges_s), partial(_holds_a_centre, own)):
            spans = list(run)
            piece = replace(noise, start_s=spans[0][0], end_s=spans[-1][1])
            if not (is_heard or rivals(piece, self.marks)):
                yield piece


def clearing(proposal: Mark) -> Span:
    """Return the span that takes a proposal away. That of noise is a point, to spare its beats."""
    return (proposal.centre_s,) * 2 if proposal.label == "noise" else proposal.span


def _clears(span: Span, proposal: Mark) -> bool:
    start_s, end_s = span
    if start_s == end_s:
        return proposal.label == "noise" or proposal.span == span
    if proposal.label == "noise" and end_s - start_s < proposal.duration_s / 2:
        return False  # it was a sound within the noise that was taken away
    return start_s <= proposal.centre_s <= end_s


def _holds_a_centre(marks: Marks, span: Span) -> bool:
    return any(span[0] <= mark.centre_s < span[1] for mark in marks.between(*span))


def rivals(mark: Mark, others: Marks) -> list[Mark]:
    """Return those of `others` that claim the same sound as `mark`, or else missed it narrowly."""
    nearby = others.between(mark.start_s - NEAR_MISS_S, mark.end_s + NEAR_MISS_S)
    on_it = [other for other in nearby if _same_sound(mark, other)]
    if on_it or mark.label not in _HEART_SOUNDS:
        return on_it
    return [other for other in nearby.of(mark.label) if _apart_s(mark, other) < NEAR_MISS_S]


def _same_sound(one: Mark, other: Mark) -> bool:
    is_alike = (one.label, one.text) == (other.label, other.text)
    coincide = _apart_s(one, other) <= max(one.duration_s, other.duration_s) / 2
    return coincide and (is_alike or {one.label, other.label} <= _HEART_SOUNDS)


def _apart_s(one: Mark, other: Mark) -> float:
    return abs(one.centre_s - other.centre_s)
