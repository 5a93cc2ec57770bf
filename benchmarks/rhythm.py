"""How often a rhythm is called irregular: simulated ones, and real hearts by two sets of marks."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.segmentation import read_labelled
from hsaudio import segment
from hsaudio.plugin import Floats, Job, Mark, Marks, Recording
from hsaudio_plugins._maths.beats.regularity import judge_rhythm

_RATE_HZ = 1000
_TRIALS = 200
_COUNTS = 3, 8, 20

_Random = np.random.Generator
# Takes a number of intervals, and returns each as a share of the usual one.
_Pattern = Callable[[int, _Random], Floats]


def _steady(count: int, rng: _Random) -> Floats:
    return 1 + 0.02 * rng.standard_normal(count)


def _breathing(count: int, rng: _Random) -> Floats:
    turns = np.arange(count) / rng.uniform(4, 8) + rng.random()
    return np.asarray(_steady(count, rng) + rng.uniform(0.05, 0.25) * np.sin(2 * np.pi * turns))


def _fibrillating(count: int, rng: _Random) -> Floats:
    return np.exp(rng.uniform(0.13, 0.28) * rng.standard_normal(count))


def _ectopic(count: int, rng: _Random) -> Floats:
    shares, every, early = _steady(count, rng), rng.integers(2, 6), rng.uniform(0.55, 0.8)
    first = rng.integers(every)
    shares[first::every] *= early
    shares[first + 1 :: every] *= rng.uniform(1.05, 2 - early)
    return shares


_PATTERNS: dict[str, tuple[_Pattern, int]] = {
    "Steady": (_steady, 0),
    "Steady, one mark missed": (_steady, -1),
    "Steady, one false mark": (_steady, 1),
    "Swinging 5 to 25% with the breath": (_breathing, 0),
    "Random by 13 to 28%, as in fibrillation": (_fibrillating, 0),
    "Every second to fifth beat early": (_ectopic, 0),
}


def _simulated(pattern: _Pattern, more: int, count: int, rng: _Random) -> tuple[Recording, Marks]:
    """Return a heart of `count` marked beats, `more` of which are false or, if under 0, missed."""
    period_s = 60 / rng.uniform(55, 130)
    times_s = np.cumsum([0.3, *(period_s * pattern(count - more - 1, rng))])
    samples = 0.01 * rng.standard_normal(round((times_s[-1] + 1) * _RATE_HZ))
    for first in np.round(times_s * _RATE_HZ).astype(int):
        samples[first : first + 60] += np.hanning(60) * np.sin(0.4 * np.arange(60))
    if more < 0:
        times_s = np.delete(times_s, rng.integers(1, len(times_s) - 1))
    elif more:
        times_s = np.append(times_s, rng.choice(times_s[:-1]) + rng.uniform(0.3, 0.7) * period_s)
    times_s += rng.uniform(-0.01, 0.01, len(times_s))
    return Recording(samples, _RATE_HZ), Marks(Mark(at_s, at_s + 0.06, "S1") for at_s in times_s)


def _verdicts(hearts: Iterable[tuple[Recording, Marks]]) -> Sequence[str | None]:
    return [judge_rhythm(Job(sound, marks), marks.beats()).verdict for sound, marks in hearts]


def _simulated_rows() -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    for name, (pattern, more) in _PATTERNS.items():
        verdicts = (
            _verdicts(_simulated(pattern, more, count, rng) for _ in range(_TRIALS))
            for count in _COUNTS
        )
        yield [name, *(f"{each.count('irregular') / _TRIALS:.0%}" for each in verdicts)]


def main() -> None:
    """Print both tables."""
    folder = data_folder(__doc__, "valid/") / "valid" / "circor"
    print_table(["Called irregular", *(f"{count} beats" for count in _COUNTS)], _simulated_rows())
    real = read_labelled(folder, "*.flac")
    verdicts = {
        "published": _verdicts((each.recording, each.marks) for each in real),
        "default": _verdicts((each.recording, segment(each.recording)) for each in real),
    }
    print_table(
        ["CirCor's marks", "irregular", "no verdict"],
        (
            [name, *(f"{found.count(kind) / len(found):.1%}" for kind in ("irregular", None))]
            for name, found in verdicts.items()
        ),
    )


if __name__ == "__main__":
    main()
