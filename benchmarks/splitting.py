"""How often a split of S2 is found: in made sounds, and in real hearts with an echo of S2 added."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from benchmarks.console import data_folder, print_table
from benchmarks.segmentation import read_labelled
from hsaudio.dsp import band_pass
from hsaudio.plugin import Floats, Mark, Marks, Recording
from hsaudio_plugins._maths.beats.splitting import judge_splitting

_RATE_HZ = 2000
_TRIALS, _BEATS = 40, 8
_SPLITS_MS = 20, 30, 50, 80
_WITHIN_MS = 8
_AGE_S = np.arange(_RATE_HZ) / _RATE_HZ - 0.5

_Random = np.random.Generator
# Draws a kind of component, which takes the time from its start and a factor on its pitch.
_Part = Callable[[Floats, float], Floats]
_Heart = tuple[Recording, Marks]


def _damped(rng: _Random) -> _Part:
    hz, decay_s = rng.uniform(50, 140), rng.uniform(0.006, 0.022)
    return lambda s, by: np.exp(-s.clip(0) / decay_s) * np.sin(2 * np.pi * by * hz * s.clip(0))


def _burst(rng: _Random) -> _Part:
    hz, length_s, ramp = rng.uniform(60, 160), rng.uniform(0.02, 0.045), rng.uniform(0.25, 0.5)
    return lambda s, by: _window(s / length_s, ramp) * np.sin(2 * np.pi * by * hz * s)


def _long_burst(rng: _Random) -> _Part:
    hz, length_s, ramp = rng.uniform(40, 160), rng.uniform(0.04, 0.1), rng.uniform(0.01, 0.4)
    return lambda s, by: _window(s / length_s, ramp) * np.sin(2 * np.pi * by * hz * s)


def _chirp(rng: _Random) -> _Part:
    hz, length_s = rng.uniform(150, 280), rng.uniform(0.03, 0.06)

    def part(s: Floats, by: float) -> Floats:
        turns = by * hz * s * (1 - 0.4 * s / length_s)
        swell = _window(np.sqrt(s.clip(0) / length_s), 0.5)
        return np.asarray(swell * np.sin(2 * np.pi * turns))

    return part


def _overdriven(rng: _Random) -> _Part:
    """Return a low tone through a clipping microphone, which puts a spike on every crest."""
    hz, length_s, drive = rng.uniform(30, 60), rng.uniform(0.06, 0.11), rng.uniform(1.5, 4)

    def part(s: Floats, by: float) -> Floats:
        wave = _window(s / length_s, 0.5) * np.sin(2 * np.pi * by * hz * s)
        return band_pass((drive * wave).clip(-1, 1), _RATE_HZ, 40, order=1)

    return part


def _window(share: Floats, ramp: float) -> Floats:
    return np.asarray(np.sin(np.pi / 2 * (np.minimum(share, 1 - share) / ramp).clip(0, 1)) ** 2)


def _made(draw: Callable[[_Random], _Part], split_ms: int, rng: _Random, murmur: bool) -> _Heart:
    """Return beats of a second whose S2 starts in the middle, with a P2 at 0 to −8 dB if split."""
    part = draw(rng)
    s2 = part(_AGE_S, 1)
    if split_ms:
        s2 = s2 + rng.uniform(0.4, 1) * part(_AGE_S - split_ms / 1000, rng.uniform(0.75, 1))
    noises = rng.standard_normal((2, _BEATS * _RATE_HZ))
    samples = np.tile(s2, _BEATS) + 10 ** rng.uniform(-2.5, -1.7) * noises[0]
    if murmur:
        start_s, end_s = ((-0.25, 0.0), (-0.15, 0.02), (0.02, 0.3), (-0.25, 0.3))[rng.integers(4)]
        swell = _window((_AGE_S - start_s) / (end_s - start_s), 0.08)
        swell *= np.exp(-_AGE_S.clip(0) / 0.15)
        hiss = band_pass(noises[1], _RATE_HZ, low_hz := rng.uniform(40, 200), 2.5 * low_hz)
        samples += rng.uniform(0.08, 0.4) * np.tile(swell, _BEATS) * hiss / hiss.std()
    centres_s = np.arange(_BEATS) + 0.52 + split_ms / 2000 + rng.uniform(-0.02, 0.02, _BEATS)
    return Recording(samples, _RATE_HZ), Marks(
        mark
        for at_s in centres_s
        for mark in (Mark(at_s - 0.35, at_s - 0.25, "S1"), Mark(at_s - 0.05, at_s + 0.05, "S2"))
    )


def _echoed(heart: _Heart, split_ms: int) -> _Heart:
    """Return a heart with the next beat's S2 added to each, at −3 dB."""
    recording, marks = heart
    sound, rate_hz = band_pass(recording.samples, recording.rate_hz, 25), recording.rate_hz
    reach, samples = round(0.05 * rate_hz), sound.copy()
    middles = [recording.index_at(mark.centre_s) for mark in marks.of("S2")]
    inner = [at for at in middles if 2 * reach < at < len(sound) - 4 * reach]
    peaks = [at - reach + int(np.abs(sound[at - reach : at + reach]).argmax()) for at in inner]
    taper = 0.7 * _window(np.linspace(0, 1, 2 * reach), 0.25)
    for own, other in zip(peaks, np.roll(peaks, -1), strict=True):
        first = own + round(split_ms * rate_hz / 1000) - reach
        samples[first : first + 2 * reach] += taper * sound[other - reach : other + reach]
    return recording.with_samples(samples), marks


def _share(hearts: Sequence[_Heart], split_ms: int) -> str:
    """Return the share called split, with the median right if there is a split."""
    hits = 0
    for recording, marks in hearts:
        if width_ms := judge_splitting(recording, marks.beats()).width_ms:
            hits += not split_ms or abs(width_ms - split_ms) <= _WITHIN_MS
    return f"{hits / len(hearts):.0%}"


def _rows(real: Sequence[_Heart]) -> Iterator[list[str]]:
    rng = np.random.default_rng(0)
    kinds = {"Damped tones": _damped, "Bursts of 20 to 45 ms": _burst, "Chirps": _chirp}
    kinds |= {"Bursts of 40 to 100 ms": _long_burst, "Low tones that clip": _overdriven}
    cases = [(0, False), (0, True), *((split_ms, False) for split_ms in _SPLITS_MS), (60, True)]
    for name, draw in kinds.items():
        yield [
            name,
            *(
                _share([_made(draw, split_ms, rng, murmur) for _ in range(_TRIALS)], split_ms)
                for split_ms, murmur in cases
            ),
        ]
    single = [
        each for each in real if judge_splitting(each[0], each[1].beats()).verdict == "absent"
    ]
    echoes = (_share([_echoed(each, ms) for each in single], ms) for ms in _SPLITS_MS)
    yield [f"{len(single)} CirCor recordings called single", "", "", *echoes, ""]


def main() -> None:
    """Print the table, and CirCor's verdicts."""
    folder = data_folder(__doc__, "valid/") / "valid" / "circor"
    real = [(each.recording, each.marks) for each in read_labelled(folder, "*.flac")]
    header = ["Called split", "single", "single, by a murmur", *(f"{ms} ms" for ms in _SPLITS_MS)]
    print_table([*header, "60 ms, by a murmur"], _rows(real))
    found = [judge_splitting(recording, marks.beats()) for recording, marks in real]
    said = [f"{each.verdict}{' and wide or fixed' * each.stands_out}" for each in found]
    print(*(f"{kind} {said.count(kind) / len(real):.1%}" for kind in sorted({*said})), sep=", ")


if __name__ == "__main__":
    main()
