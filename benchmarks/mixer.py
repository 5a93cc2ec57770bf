"""What muting and soloing a murmur do to real recordings, by their own marks and the published."""

import csv
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from benchmarks.console import data_folder, print_table
from hsaudio import segment
from hsaudio.audio.playback.mixing import MixedTrack
from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.formats.audio import read_audio
from hsaudio.formats.labels import read_labels
from hsaudio.model import Floats, Marks, Recording
from hsaudio.model.spans import Span
from hsaudio.plugin import Job
from hsaudio.workspace.listening.mixer import Choices, parts_of

_COUNT = 20
_MURMUR = frozenset({"systolic_murmur"})
_MEASURES = (
    "Without: mid-systole falls by",
    "Without: mid-systole lies over diastole by",
    "Without: S1 or S2 moves by",
    "Only: S1 and S2 fall by",
    "Only: mid-systole falls by",
)


def _murmurs(folder: Path) -> Iterator[Path]:
    """Yield the recordings of sites at which the clinician heard a murmur, the loudest first."""
    with (folder / "subjects.csv").open(encoding="utf-8") as file:
        subjects = [row for row in csv.DictReader(file) if row["Murmur"] == "Present"]
    for column in ("Most audible location", "Murmur locations"):
        for row in subjects:
            for site in row[column].split("+"):
                yield from folder.glob(f"{row['Patient ID']}_{site}.flac")


def _levels_db(samples: Floats, rate_hz: int, marks: Marks) -> Floats:
    """Return the median level of S1, S2, and the middle halves of systole and diastole."""
    sound = Recording(band_pass(samples, rate_hz, 25, 900), rate_hz)

    def level_db(spans: Sequence[Span | None], trim: float) -> float:
        cuts = [(a + trim * (b - a), b - trim * (b - a)) for a, b in filter(None, spans)]
        return float(np.median([to_db(rms(sound.between(*cut))) for cut in cuts]))

    sounds = [level_db([mark.span for mark in marks.of(label)], 0) for label in ("S1", "S2")]
    gaps = zip(*((beat.systole, beat.diastole) for beat in marks.beats()), strict=True)
    return np.array([*sounds, *(level_db(spans, 0.25) for spans in gaps)])


def _changes_db(sounds: Sequence[Floats], rate_hz: int, marks: Marks) -> list[float]:
    before, without, only = (_levels_db(each, rate_hz, marks) for each in sounds)
    moved, lowered = np.abs(without - before)[:2].max(), (before - only)[:2].min()
    return [before[2] - without[2], without[2] - before[3], moved, lowered, before[2] - only[2]]


def _figures(path: Path) -> list[list[float]] | None:
    """Return the changes by both sets of marks, if a systolic murmur is found."""
    recording, published = read_audio(path), read_labels(path.with_suffix(".tsv")).marks
    marks, sounds = segment(recording), [recording.samples]
    parts = parts_of(marks, Job(recording, marks).assessment())
    for choices in (Choices(without=_MURMUR), Choices(only=_MURMUR)):
        if (mix := choices.mix(parts)) is None:
            return None
        sounds.append(MixedTrack(recording, 0, mix, 1).read(0, len(recording.samples)))
    return [_changes_db(sounds, recording.rate_hz, each) for each in (marks, published)]


def main() -> None:
    """Print the median and the range of each change."""
    folder = data_folder(__doc__, "valid/") / "valid" / "circor"
    found = list(islice(filter(None, map(_figures, dict.fromkeys(_murmurs(folder)))), _COUNT))
    spreads = np.quantile(found, (0.5, 0, 1), axis=0).T
    print_table(
        [f"{len(found)} recordings, dB", "by the marks in use", "by the published marks"],
        (
            [name, *(f"{mid:z.1f} ({low:z.1f} to {high:z.1f})" for mid, low, high in row)]
            for name, row in zip(_MEASURES, spreads, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
