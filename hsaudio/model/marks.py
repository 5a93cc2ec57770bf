"""Labelled spans of a recording, and the beats that S1 and S2 form."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, pairwise
from statistics import median
from typing import Literal, get_args, overload

Label = Literal["S1", "S2", "S3", "S4", "click", "murmur", "noise", "note"]
LABELS: tuple[Label, ...] = get_args(Label)

# Sounds further apart than these belong to different stretches of beats.
LONGEST_SYSTOLE_S = 0.8
LONGEST_CYCLE_S = 2.6
_MEETING_S = 0.0006  # some label formats round to the millisecond


@dataclass(frozen=True)
class Mark:
    """A labelled span, or a point if it ends where it starts. Times are kept to the microsecond.

    `confidence` is a method's probability that the mark is right. `source` says where the mark
    came from: a method's name, "placed" or "imported". `text` is the user's own, and `annotator`
    names the person who placed or accepted the mark, if they gave a name.
    """

    start_s: float
    end_s: float
    label: Label
    confidence: float | None = None
    text: str = field(default="", kw_only=True)
    source: str = field(default="", kw_only=True)
    annotator: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        for name in ("start_s", "end_s"):
            # Adding zero turns -0.0 into 0.0.
            object.__setattr__(self, name, round(float(getattr(self, name)), 6) + 0.0)
        if not 0 <= self.start_s <= self.end_s < math.inf:
            raise ValueError(f"a mark cannot run from {self.start_s} s to {self.end_s} s")
        if self.label not in LABELS:
            raise ValueError(f"label must be one of {', '.join(LABELS)}, not {self.label!r}")
        if self.confidence is not None:
            object.__setattr__(self, "confidence", float(self.confidence))
            if not 0 <= self.confidence <= 1:
                raise ValueError(f"confidence must lie from 0 to 1, not {self.confidence}")

    @property
    def centre_s(self) -> float:
        return (self.start_s + self.end_s) / 2

    @property
    def span(self) -> tuple[float, float]:
        return self.start_s, self.end_s

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True)
class Beat:
    """An S1, its S2 and the next S1, where those were found. `number` counts from 1.

    `in_noise` says that a noise mark covers some of it.
    """

    number: int
    s1: Mark
    s2: Mark | None
    next_s1: Mark | None
    in_noise: bool = field(default=False, kw_only=True)

    @property
    def start_s(self) -> float:
        return self.s1.start_s

    @property
    def end_s(self) -> float:
        """The next beat's start or, without one, the end of this beat's last sound."""
        return self.next_s1.start_s if self.next_s1 else (self.s2 or self.s1).end_s

    @property
    def period_s(self) -> float | None:
        """From this S1's onset to the next one's."""
        return self.next_s1.start_s - self.s1.start_s if self.next_s1 else None

    @property
    def systole(self) -> tuple[float, float] | None:
        """The start and end of the gap between S1 and S2."""
        return _gap(self.s1, self.s2)

    @property
    def diastole(self) -> tuple[float, float] | None:
        """The start and end of the gap between S2 and the next S1."""
        return _gap(self.s2, self.next_s1)


def _gap(before: Mark | None, after: Mark | None) -> tuple[float, float] | None:
    if before and after and before.end_s < after.start_s:
        return before.end_s, after.start_s
    return None


class Marks(Sequence[Mark]):
    """An immutable sequence of marks in order of onset. Any order of labels is allowed."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self._marks = tuple(sorted(marks, key=lambda mark: (mark.start_s, mark.end_s, mark.label)))

    @overload
    def __getitem__(self, index: int) -> Mark: ...
    @overload
    def __getitem__(self, index: slice) -> "Marks": ...
    def __getitem__(self, index: int | slice) -> "Mark | Marks":
        return Marks(self._marks[index]) if isinstance(index, slice) else self._marks[index]

    def __iter__(self) -> Iterator[Mark]:
        return iter(self._marks)

    def __len__(self) -> int:
        return len(self._marks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Marks) and self._marks == other._marks

    def __hash__(self) -> int:
        return hash(self._marks)

    def __repr__(self) -> str:
        return f"Marks({list(self._marks)!r})"

    def __reduce__(self) -> tuple[type["Marks"], tuple[tuple[Mark, ...]]]:
        return Marks, (self._marks,)  # without what is cached

    def of(self, *labels: Label) -> "Marks":
        """Return the marks that have one of these labels."""
        return Marks(mark for mark in self._marks if mark.label in labels)

    def between(self, start_s: float, end_s: float) -> "Marks":
        """Return the marks that overlap or touch a span."""
        found: list[Mark] = []
        for longest_s, starts_s, marks in self._by_length:
            near = slice(bisect_left(starts_s, start_s - longest_s), bisect_right(starts_s, end_s))
            found += (mark for mark in marks[near] if mark.end_s >= start_s)
        return Marks(found)

    def has_noise(self, start_s: float, end_s: float) -> bool:
        """Return whether a noise mark reaches into a span. Meeting it at an end does not count."""
        starts_s, latest_ends_s = self._noise_reach
        earlier = bisect_left(starts_s, end_s - _MEETING_S)
        return earlier > 0 and start_s + _MEETING_S < latest_ends_s[earlier - 1]

    def beats(self) -> tuple[Beat, ...]:
        """Return a beat for each S1. A sound beyond a stretch without marks is not linked."""
        return self._beats

    def beat_at(self, time_s: float) -> Beat | None:
        """Return the beat during which a time falls."""
        index = bisect_right(self._beats, time_s, key=lambda beat: beat.start_s) - 1
        return self._beats[index] if index >= 0 and time_s <= self._beats[index].end_s else None

    def heart_rate_bpm(self) -> float | None:
        """Return the rate of the median beat outside noise, or None without two linked beats."""
        return 60 / self._median_period_s if self._median_period_s else None

    @cached_property
    def _median_period_s(self) -> float:
        periods_s = [beat.period_s for beat in self._beats if beat.period_s and not beat.in_noise]
        return median(periods_s or [0.0])

    @cached_property
    def noise(self) -> "Marks":
        """The noise marks."""
        return self.of("noise")

    @cached_property
    def _noise_reach(self) -> tuple[list[float], list[float]]:
        """Each noise mark's start, and the latest end of those up to it."""
        ends_s = (mark.end_s for mark in self.noise)
        return [mark.start_s for mark in self.noise], list(accumulate(ends_s, max))

    @cached_property
    def _by_length(self) -> list[tuple[float, list[float], list[Mark]]]:
        """Marks of like length, with a bound on it and their onsets.

        Kept apart so, one long note does not make each search walk through all the short marks.
        """
        classes: dict[int, list[Mark]] = {}
        for mark in self._marks:
            classes.setdefault(int(mark.end_s - mark.start_s).bit_length(), []).append(mark)
        return [
            (max(mark.duration_s for mark in marks) + 1e-6, [mark.start_s for mark in marks], marks)
            for marks in classes.values()
        ]

    @cached_property
    def _beats(self) -> tuple[Beat, ...]:
        sounds = list(self.of("S1", "S2"))
        starts = [index for index, mark in enumerate(sounds) if mark.label == "S1"]
        beats = (
            Beat(
                number,
                sounds[index],
                _first_within(LONGEST_SYSTOLE_S, sounds[index], sounds[index + 1 : following]),
                _first_within(LONGEST_CYCLE_S, sounds[index], sounds[following : following + 1]),
            )
            for number, (index, following) in enumerate(pairwise([*starts, len(sounds)]), 1)
        )
        return tuple(
            replace(beat, in_noise=True)
            if self.noise and self.has_noise(beat.start_s, beat.end_s)
            else beat
            for beat in beats
        )


def _first_within(reach_s: float, s1: Mark, later: list[Mark]) -> Mark | None:
    return later[0] if later and later[0].start_s - s1.start_s <= reach_s else None
