"""From what a label file says to marks: the one place that interprets names and units."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from hsaudio.formats.files import TIME_UNITS, FormatError, counted
from hsaudio.formats.labels.entries import Entry, LabelFile, Parsed
from hsaudio.formats.labels.names import State, gap_named, split_caption
from hsaudio.formats.labels.sounds import codes_as_states, doubt_of_states, without_long_sounds
from hsaudio.model import Mark, Marks
from hsaudio.model.spans import joined

IMPORTED = "imported"

# No heart sound lasts this many seconds, and none this few milliseconds or samples.
_LONGEST_SOUND = 2.0
# Likewise for the usual distance from one sound to the next.
_LONGEST_STEP = 30.0
_ROUNDING_S = 0.001


def interpret(
    parsed: Parsed, time_unit: str | None, rate_hz: int | None, duration_s: float | None
) -> LabelFile:
    """Return the marks that a file's entries stand for, or raise FormatError."""
    if len(recordings := {entry.recording for entry in parsed.entries} - {""}) > 1:
        raise FormatError(f"it holds the labels of {len(recordings)} recordings")
    entries, code_notes = codes_as_states(parsed.entries)
    unit = _unit(entries, parsed.time_unit, time_unit, duration_s)
    per_second = {"s": 1, "ms": 1000, "samples": rate_hz}[unit]
    if not per_second:
        raise FormatError("its times count samples, and there is no recording to give their rate")
    if entries is not parsed.entries and (doubt := doubt_of_states(entries, per_second)):
        entries, code_notes = parsed.entries, (f"its numbers were not read as S1 and S2: {doubt}",)
    entries, length_notes = without_long_sounds(entries, per_second)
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
    notes = (*parsed.notes, *code_notes, *length_notes, *_on_strangers(strangers))
    notes += _on_late(marks, duration_s)
    stretches = joined(annotated, _ROUNDING_S) if has_gaps else None
    return LabelFile(
        Marks(marks),
        notes,
        annotated=stretches,
        handover=parsed.handover,
        duration_s=_stated_duration_s(parsed.length, entries, marks, per_second),
        sha256=parsed.sha256,
    )


def is_in_seconds(entries: Sequence[Entry]) -> bool:
    """Tell whether the sounds are so short, or so close, that no other unit can be meant."""
    length, step = _usual_length_and_step(entries)
    return 0 < (length or step) < _LONGEST_SOUND


def _stated_duration_s(
    length: float | None, entries: Sequence[Entry], marks: list[Mark], per_second: int
) -> float | None:
    """Return the length that a file gives, or to which a state table's last unknown row runs."""
    if length is None and entries and gap_named(entries[-1].name) is State.UNKNOWN:
        length = entries[-1].end
    # A file that was written without its recording ends with its last mark.
    last_s = max((mark.end_s for mark in marks), default=math.inf)
    return length / per_second if length and length / per_second > last_s + _ROUNDING_S else None


def _usual_length_and_step(entries: Sequence[Entry]) -> tuple[float, float]:
    sounds = [entry for entry in entries if split_caption(entry.name)[0] in ("S1", "S2")]
    starts = sorted({entry.start for entry in sounds})
    steps = [later - earlier for earlier, later in pairwise(starts)]
    return median([entry.end - entry.start for entry in sounds] or [0]), median(steps or [0])


def _unit(
    entries: Sequence[Entry], stated: str | None, given: str | None, duration_s: float | None
) -> str:
    """Return the file's unit, else seconds if nothing else can be meant, else the user's."""
    if is_in_seconds(entries):
        if stated not in (None, "s"):
            raise FormatError(f"its header says {stated}, but its times can only be seconds")
        return "s"
    if unit := stated or given:
        return unit
    last = max((entry.end for entry in entries), default=0)
    if duration_s and last <= duration_s + _LONGEST_SOUND:
        return "s"
    length, step = _usual_length_and_step(entries)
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
    nameless = names.pop("", 0)
    examples = ", ".join(repr(name[:20]) for name, _ in names.most_common(3))
    notes = [f"kept {counted(nameless, 'mark')} without a label as notes"] if nameless else []
    if names:
        notes.append(f"kept {counted(names.total(), 'unknown label')} as notes, such as {examples}")
    return tuple(notes)


def _on_late(marks: list[Mark], duration_s: float | None) -> tuple[str, ...]:
    late = sum(mark.start_s > duration_s for mark in marks) if duration_s else 0
    return (
        (f"{counted(late, 'mark')} past the recording's end at {duration_s:g} s",) if late else ()
    )
