"""Whether what a file calls 1 and 2, or S1 and S2, can be heart sounds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from hsaudio.formats.files import counted
from hsaudio.formats.labels.entries import Entry
from hsaudio.formats.labels.names import State, split_caption
from hsaudio.formats.numbers import number
from hsaudio.model.marks import LONGEST_SYSTOLE_S
from hsaudio.model.spans import joined

# Of CirCor's and PhysioNet 2016's sounds most last 0.1 s, and the longest 0.7 s.
_LONGEST_SOUND_S = 1.0
_LONGEST_USUAL_SOUND_S = 0.4
# A sound follows its like where the one between was missed.
_FOLLOWERS = {
    "S1": ("SYSTOLE", "S2", "S1"),
    "SYSTOLE": ("S2",),
    "S2": ("DIASTOLE", "S1", "S2"),
    "DIASTOLE": ("S1",),
}
# Codes drawn at random follow the cycle about half of the time.
_LEAST_SHARE_IN_ORDER = 0.7
_STEPS_THAT_SHOW_AN_ORDER = 8
_TOUCHING = 0.0011

Named = tuple[Sequence[Entry], tuple[str, ...]]


def codes_as_states(entries: Sequence[Entry]) -> Named:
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


def doubt_of_states(entries: Sequence[Entry], per_second: int) -> str:
    """Return why entries that were named from codes are no heart's states, or else nothing."""
    states = sorted((e for e in entries if e.name in State.__members__), key=lambda e: e.start)
    sounds = [entry for entry in states if _is_sound(entry)]
    if not sounds:
        return ""
    if (usual_s := median(e.end - e.start for e in sounds) / per_second) > _LONGEST_USUAL_SOUND_S:
        return f"a heart sound does not last {usual_s:.2g} s"
    systoles = [b.start - a.start for a, b in pairwise(sounds) if (a.name, b.name) == ("S1", "S2")]
    spans = [(entry.start, entry.end) for entry in states]
    is_gapless = len(states) > 1 and len(joined(spans, _TOUCHING)) == 1
    if not is_gapless and not systoles:
        return "they neither cover the recording nor form a beat"
    if not is_gapless and median(systoles) / per_second > LONGEST_SYSTOLE_S:
        return f"a systole does not last {median(systoles) / per_second:.2g} s"
    steps = [(a.name, b.name) for a, b in pairwise(states) if "UNKNOWN" not in (a.name, b.name)]
    in_order = sum(later in _FOLLOWERS[earlier] for earlier, later in steps)
    if len(steps) >= _STEPS_THAT_SHOW_AN_ORDER and in_order < _LEAST_SHARE_IN_ORDER * len(steps):
        return "they do not follow a heart's cycle"
    return ""


def without_long_sounds(entries: Sequence[Entry], per_second: int) -> Named:
    """Make notes of sounds that are too long, and of all if most are, as two speakers' turns are.

    A mark that names its source was made in hsaudio, and comes back as it left.
    """
    sounds = [entry for entry in entries if _is_sound(entry) and not entry.source]
    long = [entry for entry in sounds if entry.end - entry.start > _LONGEST_SOUND_S * per_second]
    if not long:
        return entries, ()
    refused = set(sounds if len(long) > len(sounds) / 2 else long)
    longest_s = max(entry.end - entry.start for entry in long) / per_second
    note = (
        f"kept {counted(len(refused), 'label')} of S1 or S2 as notes: "
        f"no heart sound lasts {longest_s:.3g} s"
    )
    return [replace(e, name=f"note: {e.name}") if e in refused else e for e in entries], (note,)


def _is_sound(entry: Entry) -> bool:
    return split_caption(entry.name)[0] in ("S1", "S2")
