"""The aids to marking by hand: the jump to the next sound, and the like of one beat."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.segmentation import Labelled, read_labelled
from hsaudio.formats.audio import read_audio
from hsaudio.model import Mark, Marks, Recording
from hsaudio.workspace.annotating.likeness import marks_like
from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW
from hsaudio.workspace.annotating.sounds import sound_beyond_s
from hsaudio.workspace.scoring.agreement import pooled

_HEADER = ("set", "files", "F1 %", "wrong doubted %", "right doubted %", "stops %", "other stops %")


def _stops(recording: Recording) -> Iterator[Mark]:
    time_s: float | None = 0.0
    while time_s is not None and (time_s := sound_beyond_s(recording, time_s, 1)) is not None:
        yield Mark(time_s, time_s, "S1")


def _like(recording: Recording, marks: Marks) -> Marks:
    """Return the like of the middle one of some marks' whole beats."""
    whole = [Marks([beat.s1, beat.s2]) for beat in marks.beats() if beat.s2]
    return marks_like(recording, whole[len(whole) // 2], whole[len(whole) // 2])


def _doubted(marks: Sequence[Mark]) -> float:
    return 100 * float(np.mean([(mark.confidence or 0) < DOUBTFUL_BELOW for mark in marks]))


def _row(name: str, recordings: Sequence[Labelled]) -> Sequence[str | float]:
    usable = [each for each in recordings if any(beat.s2 for beat in each.marks.beats())]
    like = pooled([each.agreement(_like(each.recording, each.marks)) for each in usable])
    stops = pooled([each.agreement(Marks(_stops(each.recording))) for each in usable[::5]])
    return (
        *(name, str(len(usable)), 100 * (like.f1 or 0)),
        _doubted([*like.extra, *(found for _, found in like.swaps)]),
        _doubted([found for _, found in like.hits]),
        100 * (len(stops.hits) + len(stops.swaps)) / stops.reference_count,
        100 * len(stops.extra) / stops.reference_count,
    )


def main() -> None:
    """Print the table, and the doubt where there is no heart. Stops are of every fifth file."""
    data = data_folder(__doc__, "valid/circor, valid/cinc and valid/ambient")
    sets = ("circor", "cinc")
    print_table(_HEADER, (_row(n, read_labelled(data / "valid" / n, "*.flac")) for n in sets))
    beat = Marks([Mark(1, 1.1, "S1"), Mark(1.3, 1.38, "S2")])
    heartless = map(read_audio, sorted((data / "valid/ambient").glob("*.flac")))
    proposed = [mark for recording in heartless for mark in _like(recording, beat)]
    print(f"Without a heart, {_doubted(proposed):.0f}% of {len(proposed)} proposals are doubted.")


if __name__ == "__main__":
    main()
