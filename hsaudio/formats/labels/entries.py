"""From what a label file says to marks: the one place that interprets names and units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from statistics import median

from hsaudio.formats.files import TIME_UNITS, FormatError, counted
from hsaudio.formats.labels.names import State, gap_named, split_caption
from hsaudio.formats.labels.numbers import number
from hsaudio.model import Mark, Marks
from hsaudio.model.spans import Span, joined

IMPORTED = "imported"
# The longest recording has half as many states at 200 bpm.
MOST_ENTRIES = 200_000

# No heart sound lasts this many seconds, and none this few milliseconds or samples.
_LONGEST_SOUND = 2.0
# Likewise for the usual distance from one sound to the next.
_LONGEST_STEP = 30.0
_ROUNDING_S = 0.001


@dataclass(frozen=True)
class Entry:
    """A span as its file gives it, in the file's unit. `place` locates it, as in "line 3"."""

    place: str
    start: float
    end: float
    name: str
    text: str = ""
    confidence: float | None = None
    source: str = ""
    annotator: str = ""
    recording: str = ""


@dataclass(frozen=True)
class Handover:
    """What goes to a colleague beside the marks. It is false if it says nothing.

    `annotator` set the `review` state, `notes` are on the whole recording, and `cleared` holds the
    spans in which proposals were taken away.
    """

    review: str = ""
    annotator: str = ""
    notes: str = ""
    cleared: tuple[Span, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.review not in ("", "new") or self.notes or self.cleared)


@dataclass(frozen=True)
class Parsed:
    """A file's entries, with their unit of time if the file or its format states one."""

    entries: Sequence[Entry]
    time_unit: str | None = "s"
    notes: tuple[str, ...] = ()
    handover: Handover = field(default_factory=Handover)


@dataclass(frozen=True)
class LabelFile:
    """The marks of a label file. `notes` say what was guessed, changed or left out.

    A file that lists the states between the sounds also says which stretches were `annotated`;
    outside them, no mark does not mean no sound. For any other file this is None.
    """

    marks: Marks
    notes: tuple[str, ...] = ()
    annotated: tuple[Span, ...] | None = field(default=None, kw_only=True)
    handover: Handover = field(default_factory=Handover, kw_only=True)


def check_count(count: int, noun: str) -> None:
    """Raise FormatError if a quick count shows that reading would take too long."""
    if count > MOST_ENTRIES:
        raise FormatError(f"it has over {MOST_ENTRIES:,} {noun}, more than any recording's labels")


def interpret(
    parsed: Parsed, time_unit: str | None, rate_hz: int | None, duration_s: float | None
) -> LabelFile:
    """Return the marks that a file's entries stand for, or raise FormatError."""
    if len(recordings := {entry.recording for entry in parsed.entries} - {""}) > 1:
        raise FormatError(f"it holds the labels of {len(recordings)} recordings")
    entries, code_notes = _without_codes(parsed.entries)
    unit = _unit(entries, parsed.time_unit, time_unit, duration_s)
    per_second = {"s": 1, "ms": 1000, "samples": rate_hz}[unit]
    if not per_second:
        raise FormatError("its times count samples, and there is no recording to give their rate")
    marks, annotated, strangers, has_gaps = [], [], Counter[str](), False
    for entry in entries:
        mark, gap = _mark(entry, per_second), gap_named(entry.name)
        has_gaps |= gap is not None
        if gap in (State.SYSTOLE, State.DIASTOLE) or mark.label in ("S1", "S2"):
            annotated.append((mark.start_s, mark.end_s))
        if gap is None:
            marks.append(mark)
            if not split_caption(entry.name)[0]:
                strangers[entry.name] += 1
    notes = (*parsed.notes, *code_notes, *_on_strangers(strangers), *_on_late(marks, duration_s))
    stretches = joined(annotated, _ROUNDING_S) if has_gaps else None
    return LabelFile(Marks(marks), notes, annotated=stretches, handover=parsed.handover)


def _without_codes(entries: Sequence[Entry]) -> tuple[Sequence[Entry], tuple[str, ...]]:
    """Replace state codes by names, unless other numbers show that they mean something else."""
    numbers = {name: number(name) for name in {entry.name for entry in entries}}
    codes = {name: code for name, code in numbers.items() if code is not None}
    if not codes or not set(codes.values()) <= set(State):
        return entries, ()
    names: dict[float, str] = {state: state.name for state in State}
    notes: tuple[str, ...] = ()
    # A systole starts where its S1 ends. A 2 that stands apart can only be the second sound.
    s1_ends = {entry.end for entry in entries if codes.get(entry.name) == State.S1}
    twos = {entry.start for entry in entries if codes.get(entry.name) == State.SYSTOLE}
    if twos and set(codes.values()) <= {State.S1, State.SYSTOLE} and not twos & s1_ends:
        names[State.SYSTOLE] = "S2"
        notes = ("the labels 1 and 2 were read as S1 and S2",)
    named = [
        replace(entry, name=names[codes[entry.name]]) if entry.name in codes else entry
        for entry in entries
    ]
    return named, notes


def _unit(
    entries: Sequence[Entry], stated: str | None, given: str | None, duration_s: float | None
) -> str:
    """Return the file's unit, else seconds if nothing else can be meant, else the user's."""
    sounds = [entry for entry in entries if split_caption(entry.name)[0] in ("S1", "S2")]
    length = median([entry.end - entry.start for entry in sounds] or [0])
    starts = sorted({entry.start for entry in sounds})
    step = median([later - earlier for earlier, later in pairwise(starts)] or [0])
    if 0 < (length or step) < _LONGEST_SOUND:
        if stated not in (None, "s"):
            raise FormatError(f"its header says {stated}, but its times can only be seconds")
        return "s"
    if unit := stated or given:
        return unit
    last = max((entry.end for entry in entries), default=0)
    if duration_s and last <= duration_s + _LONGEST_SOUND:
        return "s"
    overruns = last > 2 * duration_s if duration_s else last > _LONGEST_STEP and last % 1 == 0
    if length > 0 or step > _LONGEST_STEP or overruns:
        raise FormatError(
            f"its times run to {last:g} and do not look like seconds; "
            f"name their unit with --time-unit {'|'.join(TIME_UNITS)}"
        )
    return "s"


def _mark(entry: Entry, per_second: int) -> Mark:
    label, text = split_caption(entry.name)
    start_s = entry.start / per_second
    try:
        return Mark(
            0 if -_ROUNDING_S < start_s < 0 else start_s,
            entry.end / per_second,
            label or "note",
            entry.confidence,
            text=": ".join(filter(None, (text, entry.text))),
            source=entry.source or IMPORTED,
            annotator=entry.annotator,
        )
    except ValueError as error:
        raise FormatError(f"{entry.place}: {error}") from error


def _on_strangers(names: Counter[str]) -> tuple[str, ...]:
    if not names:
        return ()
    examples = ", ".join(repr(name[:20]) for name, _ in names.most_common(3))
    return (f"kept {counted(names.total(), 'unknown label')} as notes, such as {examples}",)


def _on_late(marks: list[Mark], duration_s: float | None) -> tuple[str, ...]:
    late = sum(mark.start_s > duration_s for mark in marks) if duration_s else 0
    return (
        (f"{counted(late, 'mark')} past the recording's end at {duration_s:g} s",) if late else ()
    )
