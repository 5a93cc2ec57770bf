"""A person's marks, how they override a method's, and the edits that change them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

from hsaudio.model.marks import Mark, Marks
from hsaudio.model.spans import Span

# Shorter than any heart's period, so two like sounds this close are the same one.
_SAME_SOUND_S = 0.2


@dataclass(frozen=True)
class Edit:
    """A change to the manual layer. As a difference, it merges with other people's edits."""

    added: frozenset[Mark] = frozenset()
    removed: frozenset[Mark] = frozenset()
    cleared: frozenset[Span] = frozenset()
    uncleared: frozenset[Span] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.cleared or self.uncleared)

    def inverse(self) -> Self:
        """Return the edit that undoes this one."""
        return type(self)(self.removed, self.added, self.uncleared, self.cleared)


@dataclass(frozen=True)
class Manual:
    """What a person placed or accepted, and the spans in which they took a proposal away."""

    marks: Marks = field(default_factory=Marks)
    cleared: frozenset[Span] = frozenset()

    def edited(self, edit: Edit) -> Self:
        """Return the layer after an edit."""
        return type(self)(
            Marks((set(self.marks) - edit.removed) | edit.added),
            (self.cleared - edit.uncleared) | edit.cleared,
        )

    def leaves_open(self, auto: Marks) -> Marks:
        """Return the proposals on which the person has not ruled."""
        overruled = {rival for mark in self.marks for rival in rivals(mark, auto)}
        for start_s, end_s in self.cleared:
            overruled.update(
                mark for mark in auto.between(start_s, end_s) if start_s <= mark.centre_s <= end_s
            )
        return Marks(mark for mark in auto if mark not in overruled)

    def over(self, auto: Marks) -> Marks:
        """Return the working set: the person's marks, and the proposals that they leave open."""
        return Marks([*self.marks, *self.leaves_open(auto)])


def rivals(mark: Mark, others: Marks) -> Iterable[Mark]:
    """Return those of `others` that claim the same sound as `mark`."""
    nearby = others.between(mark.start_s - _SAME_SOUND_S, mark.end_s + _SAME_SOUND_S)
    return [other for other in nearby if _same_sound(mark, other)]


def _same_sound(one: Mark, other: Mark) -> bool:
    apart_s = abs(one.centre_s - other.centre_s)
    coincide = apart_s <= max(one.duration_s, other.duration_s) / 2
    if {one.label, other.label} <= {"S1", "S2"}:
        return coincide or (one.label == other.label and apart_s < _SAME_SOUND_S)
    return coincide and one.label == other.label and one.text == other.text
