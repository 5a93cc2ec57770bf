"""A seeded bank of sound with no heart in it, all of it synthetic.

Speech needs the `espeak-ng` program. The same seed and espeak-ng version give the same bank.
"""

import io
import subprocess
from collections.abc import Callable, Sequence

import numpy as np
import soundfile
import soxr
from numpy.typing import NDArray
from scipy import fft, signal

Signal = NDArray[np.float64]
Generator = np.random.Generator

RATE_HZ = 2000
_VOICES = ("en-gb", "en-us", "pt", "pt-br", "es", "de", "fr-fr", "it", "pl", "sv", "hi", "tr")
_VARIANTS = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "croak", "klatt")
_SYLLABLES = [c + v for c in "bdfgklmnprstvw" for v in ("a", "e", "i", "o", "u", "an", "or", "ai")]


def noise_bank(
    count: int, duration_s: float, seed: int, kinds: Sequence[str] = ()
) -> NDArray[np.float32]:
    """Return `count` clips at RATE_HZ, a row each, of unit RMS.

    Row `i` is of kind `kinds[i % len(kinds)]`; by default the kinds are all of KINDS.
    """
    rng, length = np.random.default_rng(seed), round(duration_s * RATE_HZ)
    makers = [KINDS[kind] for kind in kinds or KINDS]
    clips = [_unit(makers[row % len(makers)](rng, length)) for row in range(count)]
    return np.array(clips, dtype=np.float32)


def _unit(sound: Signal) -> Signal:
    return sound / (float(np.std(sound)) + 1e-12)


def _log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _times_s(length: int) -> Signal:
    return np.arange(length, dtype=np.float64) / RATE_HZ


def _wander(rng: Generator, length: int, rate_hz: float) -> Signal:
    """Return a random curve of about unit spread that turns `rate_hz` times a second."""
    knots = rng.standard_normal(int(length / RATE_HZ * rate_hz) + 2)
    return np.interp(_times_s(length) * rate_hz, np.arange(len(knots)), knots)


def _coloured(rng: Generator, sound: Signal, tilt_db_per_octave: float) -> Signal:
    """Filter by a tilt with random bumps, as a chest, a wall or a microphone does."""
    octaves = np.log2(np.maximum(fft.rfftfreq(len(sound), 1 / RATE_HZ), 15) / 15)
    bumps_db = np.interp(octaves, np.linspace(0, 6.1, 10), rng.normal(0, rng.uniform(1, 6), 10))
    gain = 10 ** ((tilt_db_per_octave * octaves + bumps_db) / 20)
    return _unit(fft.irfft(fft.rfft(sound) * gain, len(sound)))


def _in_room(rng: Generator, sound: Signal) -> Signal:
    """Add reverberation, colour and a steady background."""
    decay_s = _log_uniform(rng, 0.01, 0.15)
    times_s = _times_s(int(5 * decay_s * RATE_HZ))
    response = rng.standard_normal(len(times_s)) * np.exp(-times_s / decay_s)
    response *= _log_uniform(rng, 0.1, 2) / np.linalg.norm(response)
    response[0] = 1
    heard = signal.fftconvolve(sound, response)[: len(sound)]
    floor = _log_uniform(rng, 0.005, 0.4) * coloured_noise(rng, len(sound))
    return _coloured(rng, heard, rng.uniform(-9, 5)) + floor


def _harmonics(pitch_hz: Signal, levels: Signal) -> Signal:
    """Return a tone that follows `pitch_hz`, leaving out partials that would alias."""
    phase = 2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ
    tone = np.zeros(len(phase))
    for order, level in enumerate(levels[: int(RATE_HZ / 2 / pitch_hz.min())], start=1):
        tone += level * np.sin(order * phase + order**2) * (order * pitch_hz < RATE_HZ / 2)
    return tone


def _scatter(
    rng: Generator, length: int, event: Callable[[], Signal], gap_s: Callable[[], float]
) -> Signal:
    """Lay events down one after another, each starting `gap_s()` after the last began."""
    sound, start = np.zeros(length), int(rng.uniform(0, min(gap_s() * RATE_HZ, length / 2)))
    while start < length:
        piece = event()[: length - start]
        sound[start : start + len(piece)] += piece
        start += 1 + int(gap_s() * RATE_HZ)
    return sound


def _utterance(rng: Generator, length: int) -> Signal:
    words = [
        "".join(rng.choice(_SYLLABLES, rng.integers(1, 4))) + rng.choice(["", "", "", ",", "?"])
        for _ in range(2 + 2 * length // RATE_HZ)
    ]
    voice = f"{rng.choice(_VOICES)}+{rng.choice(_VARIANTS)}"
    pitch, speed = str(rng.integers(10, 99)), str(rng.integers(110, 210))
    command = ["espeak-ng", "--stdout", "-v", voice, "-p", pitch, "-s", speed, " ".join(words)]
    wave = subprocess.run(command, capture_output=True, check=True).stdout
    samples, rate_hz = soundfile.read(io.BytesIO(wave))
    return _unit(
        np.resize(soxr.resample(samples, rate_hz * rng.uniform(0.9, 1.3), RATE_HZ), length)
    )


def speech(rng: Generator, length: int) -> Signal:
    """One or two voices that come and go."""
    voices = [
        np.roll(_utterance(rng, length), rng.integers(length))
        * np.exp(rng.uniform(0.2, 1.2) * _wander(rng, length, 1.5))
        for _ in range(rng.choice([1, 1, 2]))
    ]
    return _in_room(rng, np.sum(voices, axis=0))


def crying(rng: Generator, length: int) -> Signal:
    """Arched, wavering cries and squeals."""
    pitch_hz = _log_uniform(rng, 180, 650)

    def cry() -> Signal:
        size = int(rng.uniform(0.15, 1.4) * RATE_HZ)
        arch = np.sin(np.linspace(0, np.pi, size)).clip(0) ** 0.5
        glide = rng.uniform(0, 0.3) * arch + rng.uniform(0, 0.06) * _wander(rng, size, 12)
        return arch * _harmonics(pitch_hz * np.exp(glide), rng.uniform(0.1, 1, 5))

    return _in_room(rng, _scatter(rng, length, cry, lambda: rng.uniform(0.5, 2.2)))


def music(rng: Generator, length: int) -> Signal:
    """Parts from bass to treble on one pulse, often with drums."""
    beat_s, tuning_hz = rng.uniform(0.25, 0.8), rng.uniform(40, 80)

    def part() -> Signal:
        lowest_hz, decay_s = tuning_hz * 2 ** rng.uniform(0, 3), _log_uniform(rng, 0.08, 1.5)
        levels = rng.uniform(0, 1, 8) / np.arange(1, 9) ** rng.uniform(0, 2)

        def note() -> Signal:
            times_s = _times_s(int(beat_s * rng.choice([1, 1, 2, 4]) * RATE_HZ))
            shape = np.exp(-times_s / decay_s) * signal.windows.tukey(len(times_s), 0.05)
            pitch_hz = lowest_hz * 2 ** (rng.choice([0, 2, 4, 5, 7, 9, 12]) / 12)
            return shape * _harmonics(np.full(len(times_s), pitch_hz), levels)

        notes = _scatter(rng, length, note, lambda: beat_s * rng.choice([0.5, 1, 1, 2]))
        return _unit(notes) * rng.uniform(0.2, 1)

    drum = _knock(rng)
    drums = _unit(_scatter(rng, length, lambda: drum, lambda: beat_s)) * rng.choice([0, 0.3, 0.8])
    return _in_room(rng, drums + np.sum([part() for _ in range(rng.integers(2, 5))], axis=0))


def alarm(rng: Generator, length: int) -> Signal:
    """Beeps, sirens and the howl of feedback."""
    times_s, period_s = _times_s(length), _log_uniform(rng, 0.15, 2.5)
    sweep = rng.choice([0, 0, 0.03, 0.25]) * np.sin(2 * np.pi * times_s / rng.uniform(0.3, 4))
    tone = _harmonics(_log_uniform(rng, 150, 750) * np.exp(sweep), rng.uniform(0.1, 1, 4) ** 2)
    gate = times_s / period_s % 1 < rng.uniform(0.15, 1.2)
    return _in_room(rng, tone * np.convolve(gate, np.hanning(15), "same"))


def rubbing(rng: Generator, length: int) -> Signal:
    """Rough bursts of friction, wind and handling."""
    swell = np.exp(rng.uniform(0.6, 2) * _wander(rng, length, _log_uniform(rng, 0.7, 8)))
    grain = np.exp(rng.uniform(0, 1.3) * _wander(rng, length, _log_uniform(rng, 15, 200)))
    return _coloured(rng, rng.standard_normal(length) * swell * grain, rng.uniform(-8, 4))


def _knock(rng: Generator) -> Signal:
    """Return a sudden onset that rings in a few modes."""
    times_s, decay_s = _times_s(RATE_HZ // 2), _log_uniform(rng, 0.003, 0.06)
    modes_hz = np.exp(rng.uniform(np.log(_log_uniform(rng, 25, 300)), np.log(950), (5, 1)))
    ringing = rng.standard_normal(5) @ np.sin(2 * np.pi * modes_hz * times_s)
    crunch = rng.uniform(0, 1.5) * rng.standard_normal(len(times_s))
    return np.asarray((ringing + crunch) * np.exp(-times_s / decay_s))


def knocks(rng: Generator, length: int) -> Signal:
    """Taps, clicks and thumps at irregular times."""
    usual, mean_gap_s = _knock(rng), _log_uniform(rng, 0.12, 2)

    def knock() -> Signal:
        return rng.lognormal(0, 0.8) * (usual if rng.random() < 0.5 else _knock(rng))

    sound = _scatter(rng, length, knock, lambda: rng.exponential(mean_gap_s))
    if rng.random() < 0.5:
        return _in_room(rng, sound)
    floor = _log_uniform(rng, 0.01, 0.5) * coloured_noise(rng, length)
    return _coloured(rng, sound, rng.uniform(-9, 2)) + floor


def hum(rng: Generator, length: int) -> Signal:
    """Mains or a motor: a nearly steady pitch with harmonics."""
    pitch_hz = rng.choice([50, 60, _log_uniform(rng, 25, 250)]) + rng.uniform(-0.3, 0.3)
    levels = rng.uniform(0, 1, 12) ** 2 / np.arange(1, 13) ** rng.uniform(0, 1.5)
    tone = _harmonics(pitch_hz + rng.uniform(0, 0.1) * _wander(rng, length, 0.3), levels)
    return _unit(tone) + _log_uniform(rng, 0.02, 0.7) * coloured_noise(rng, length)


def coloured_noise(rng: Generator, length: int) -> Signal:
    """Steady Gaussian noise, from brown to blue."""
    return _coloured(rng, rng.standard_normal(length), rng.uniform(-8, 3))


KINDS: dict[str, Callable[[Generator, int], Signal]] = {
    maker.__name__: maker
    for maker in (speech, crying, music, alarm, rubbing, knocks, hum, coloured_noise)
}
