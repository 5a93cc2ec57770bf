"""PhysioNet's state table: rows of start, end and state that cover the whole recording."""

from collections.abc import Iterator

from hsaudio.formats.files import counted
from hsaudio.formats.labels.format import LabelFormat, Written
from hsaudio.formats.labels.names import State
from hsaudio.model import Mark, Marks
from hsaudio.model.marks import LONGEST_CYCLE_S, LONGEST_SYSTOLE_S


def _write(marks: Marks, duration_s: float) -> Written:
    sounds = marks.of("S1", "S2")
    audible = Marks(sound for sound in sounds if not marks.has_noise(*sound.span))
    text = "".join(
        f"{start_s:.3f}\t{end_s:.3f}\t{state.value}\n"
        for start_s, end_s, state in _rows(audible, marks.of("noise"), duration_s)
    )
    notes = []
    if others := len(marks) - len(sounds):
        notes.append(f"tsv holds only S1 and S2: left out {counted(others, 'other mark')}")
    if buried := len(sounds) - len(audible):
        notes.append(f"noise has the state 0: left out {counted(buried, 'mark')} within it")
    return text, tuple(notes)


def _rows(sounds: Marks, noise: Marks, duration_s: float) -> Iterator[tuple[float, float, State]]:
    reached_s, previous = 0.0, None
    for sound in sounds:
        if round(sound.start_s, 3) > round(reached_s, 3):
            is_noisy = noise.has_noise(reached_s, sound.start_s)
            state = State.UNKNOWN if is_noisy else _state_between(previous, sound)
            yield reached_s, sound.start_s, state
        yield sound.start_s, sound.end_s, State[sound.label]
        reached_s, previous = max(reached_s, sound.end_s), sound
    if round(duration_s, 3) > round(reached_s, 3) or not sounds:
        yield reached_s, duration_s, State.UNKNOWN


def _state_between(before: Mark | None, after: Mark) -> State:
    if before is None or before.label == after.label:
        return State.UNKNOWN
    state, longest_s = (
        (State.SYSTOLE, LONGEST_SYSTOLE_S)
        if before.label == "S1"
        else (State.DIASTOLE, LONGEST_CYCLE_S - LONGEST_SYSTOLE_S)
    )
    return state if after.start_s - before.start_s <= longest_s else State.UNKNOWN


FORMAT = LabelFormat(".tsv", _write, drops=("confidence", "source", "annotator", "text"))
