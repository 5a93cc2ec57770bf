"""Proposed noise: one beat of each real recording is buried or taken out, and the rest are good."""

from collections.abc import Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.dsp import band_pass, rms
from hsaudio.plugin import Beat, Floats, Recording
from training.corpus import DIASTOLE, S1, S2, SYSTOLE, Entry, read_audio, read_corpus
from training.thresholds.cases import proposed_job

_RATE_HZ, _STEP, _OVER_SOUNDS = 2000, 3, 3
_ONE_BEAT = [DIASTOLE, S1, SYSTOLE, S2, DIASTOLE]


def _beats(samples: Floats) -> Sequence[Beat]:
    return proposed_job(Recording(samples, _RATE_HZ)).marks().beats()


def _steady(samples: Floats) -> Floats:
    """Return noise of the same spectrum, without the clicks where its pieces were joined."""
    spectrum = np.fft.rfft(samples)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, len(spectrum))
    return np.fft.irfft(spectrum * np.exp(1j * phases), len(samples))


def _trial(entry: Entry, noise: Floats) -> Iterator[list[bool]]:
    """Yield whether the buried beat is measured, the missing one, and which good ones are lost."""
    states, rows = entry.spans[:, 2].tolist(), range(len(entry.spans))
    whole = [row for row in rows if states[row : row + 5] == _ONE_BEAT]
    if len(whole) < 8:
        yield from ([], [], [])
        return
    sound = band_pass(read_audio(entry.path, _RATE_HZ), _RATE_HZ, 25)
    state_of = entry.states_at(np.arange(len(sound)) / _RATE_HZ)
    start_s, end_s = entry.spans[whole[len(whole) // 2] + np.array([0, 4]), :2].mean(axis=1)
    cut = slice(round(start_s * _RATE_HZ), round(end_s * _RATE_HZ))
    count, level = cut.stop - cut.start, _OVER_SOUNDS * rms(sound[np.isin(state_of, (S1, S2))])
    loudest = int(np.convolve(noise**2, np.ones(count), "valid").argmax())
    din, diastoles = noise[loudest : loudest + count], sound[state_of == DIASTOLE]
    quiet = min(np.array_split(diastoles, max(len(diastoles) // count, 1)), key=rms)
    for filling in (din * level / rms(din), _steady(np.resize(quiet, count))):
        beats = _beats(np.concatenate([sound[: cut.start], filling, sound[cut.stop :]]))
        yield [any(start_s < beat.s1.centre_s < end_s and not beat.in_noise for beat in beats)]
    beats = _beats(sound)
    is_labelled = entry.states_at(np.array([beat.s1.centre_s for beat in beats])) == S1
    yield [beat.in_noise for beat, labelled in zip(beats, is_labelled, strict=True) if labelled]


def main() -> None:
    """Print the three counts."""
    valid = data_folder(__doc__, "valid/") / "valid"
    ambient = (read_audio(path, _RATE_HZ) for path in sorted(valid.glob("ambient/*.flac")))
    noises = [band_pass(each, _RATE_HZ, 25) for each in ambient if len(each) > 3 * _RATE_HZ]
    with threadpool_limits(1):
        trials = [
            [*_trial(entry, noises[index % len(noises)])]
            for index, entry in enumerate(read_corpus(valid)[::_STEP])
        ]
    counts = ([flag for flags in column for flag in flags] for column in zip(*trials, strict=True))
    header = ("Buried beats measured", "Missing beats measured", "Labelled beats left out")
    print_table(header, [[f"{sum(flags)} of {len(flags)}" for flags in counts]])


if __name__ == "__main__":
    main()
