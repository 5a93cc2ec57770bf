"""Random mixtures of a heart with lungs and noise, as heard through random devices."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hsaudio.dsp import resample
from hsaudio_plugins._networks.separator.network import audibility
from training.devices import log_uniform, random_response
from training.noises import RATE_HZ, noise_bank
from training.separator.extra_sounds import extra_sound, made_up_heart
from training.separator.sources import (
    CLIP,
    SHORTEST,
    Samples,
    chances,
    pulse_strength,
    read_hearts,
    read_lungs,
)

_FREQUENCIES_HZ = fft.rfftfreq(CLIP, 1 / RATE_HZ)
_AUDIBLE = audibility(_FREQUENCIES_HZ)
# What resampling leaves of the top of the band. Without it, that tells added noise from real.
_RESAMPLED = np.abs(fft.rfft(resample(np.eye(1, 2 * CLIP, CLIP)[0], 2 * RATE_HZ, RATE_HZ))) * 2
# A stretch of one of these lengths is resampled to CLIP, which changes its speed and pitch.
_LENGTHS = np.array([7680, 8192, SHORTEST, 9216, 9600, 10000, CLIP, 10800, 11520, 12288, 12800])
_SHARES = {"child": 0.26, "manikin": 0.17, "ambient": 0.3, "steady": 0.27}
_AMBIENT_KINDS = (
    *("speech", "speech", "music", "music", "rubbing", "rubbing", "knocks", "knocks"),
    *("crying", "alarm", "hum", "coloured_noise"),
)
_FAINT_BURSTS = 0.14
_CLEAN_SHARE, _HEARTLESS_SHARE = 0.08, 0.09


class Example(NamedTuple):
    """A mixture of unit RMS, what each output should be, and the heart's state at each sample."""

    mixture: Samples
    heart: Samples
    rest: Samples
    states: NDArray[np.int8]


class Mixer:
    """Draws examples from one side of a data folder's split by subject."""

    def __init__(self, folder: Path, seed: int, *, held_out: bool = False) -> None:
        self._hearts = read_hearts(folder, held_out=held_out)
        self._chances = chances(self._hearts)
        self._banks: dict[str, Sequence[Samples]] = {
            kind: read_lungs(folder, kind, held_out=held_out) for kind in ("child", "manikin")
        }
        count = 120 if held_out else 2400
        self._banks["ambient"] = list(noise_bank(count, 8, 2 * seed + held_out, _AMBIENT_KINDS))
        # Many children's lungs hold a faint heart, which must not be taught as "no heart".
        children = sorted(self._banks["child"], key=pulse_strength)
        self._heartless = {**self._banks, "child": children[: len(children) // 3]}

    def example(self, rng: np.random.Generator) -> Example:
        """Draw a mixture; now and then a heart alone, or no heart."""
        own, states = self._heart(rng)
        draw = rng.random()
        heartless = draw < _HEARTLESS_SHARE
        banks = self._heartless if heartless else self._banks
        rest = _interference(banks, rng)
        if rng.random() < 0.2:
            rest = _unit(rest + log_uniform(0.1, 1, rng) * _interference(banks, rng))
        ratio_db = rng.normal(3, 3.5) if rng.random() < 0.8 else rng.uniform(-14, 28)
        rest *= 0 if draw > 1 - _CLEAN_SHARE else 10 ** (-ratio_db / 20)
        heart, bursts, floor = _spare_faint_bursts(own) * (not heartless)
        # The floor belongs with the rest only where it is all there is to hear between beats.
        floor *= 1 / (1 + (2 * _audible_rms(rest) / _audible_rms(floor)) ** 2)
        sounds = np.stack([heart + bursts + rest, heart, bursts + rest + floor])
        if rng.random() < 0.12:
            sounds *= random_response(_FREQUENCIES_HZ, rng)
        if rng.random() < 0.75:
            sounds *= _RESAMPLED
        sounds *= rng.choice([-1, 1]) / _audible_rms(sounds[0])
        return Example(*fft.irfft(sounds).astype(np.float32), states * (not heartless))

    def _heart(self, rng: np.random.Generator) -> tuple[NDArray[np.complex64], NDArray[np.int8]]:
        heart = self._hearts[rng.choice(len(self._hearts), p=self._chances)]
        span = _span(len(heart.states), rng)
        spectra, states = _unit(_spectrum(heart.sounds[:, span])), heart.states[span]
        made_up = rng.random() < 0.07
        if made_up:
            spectra *= log_uniform(0.001, 0.1, rng)
            spectra[0] += _unit(_spectrum(made_up_heart(states, rng).astype(np.float32)))
        if rng.random() < (0.6 if made_up else 0.13):
            spectra[0] += _spectrum(extra_sound(states, rng).astype(np.float32))
        return _coloured(spectra, rng), states[np.arange(CLIP) * len(states) // CLIP]


def _spare_faint_bursts(own: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """Count faint bursts as floor, so that a clear recording is taught to be left alone."""
    heart, bursts, floor = own
    spared = bursts / (1 + (_audible_rms(bursts) / _FAINT_BURSTS) ** 2)
    return np.stack([heart + spared, bursts - spared, floor + spared])


def _interference(
    banks: dict[str, Sequence[Samples]], rng: np.random.Generator
) -> NDArray[np.complex64]:
    kind = rng.choice(list(_SHARES), p=list(_SHARES.values()))
    if kind == "steady":
        slope = rng.choice([0, 0.5, rng.uniform(-0.2, 1.1)])
        white = fft.rfft(rng.standard_normal(CLIP, dtype=np.float32))
        return _unit(white / _FREQUENCIES_HZ.clip(10).astype(np.float32) ** float(slope))
    samples = banks[kind][rng.integers(len(banks[kind]))]
    piece = samples[_span(len(samples), rng)] * int(rng.choice([-1, 1]))
    backwards = kind != "ambient" and rng.random() < 0.25
    return _coloured(_spectrum(piece[::-1] if backwards else piece), rng)


def _span(available: int, rng: np.random.Generator) -> slice:
    length = rng.choice(_LENGTHS[available >= _LENGTHS])
    start = rng.integers(available - length + 1)
    return slice(start, start + length)


def _spectrum(samples: Samples) -> NDArray[np.complex64]:
    """Return the spectrum of `samples` stretched to CLIP."""
    bins = fft.rfft(samples, norm="forward")[..., : len(_FREQUENCIES_HZ)]
    stretched = np.zeros((*bins.shape[:-1], len(_FREQUENCIES_HZ)), np.complex64)
    stretched[..., : bins.shape[-1]] = CLIP * bins
    return stretched


def _coloured(spectrum: NDArray[np.complex64], rng: np.random.Generator) -> NDArray[np.complex64]:
    if rng.random() < 0.4:
        spectrum = spectrum * random_response(_FREQUENCIES_HZ, rng) ** rng.uniform(0.2, 0.8)
    return _unit(spectrum * _AUDIBLE if rng.random() < 0.7 else spectrum)


def _audible_rms(spectrum: NDArray[np.complex64]) -> float:
    return float(np.linalg.norm(spectrum * _AUDIBLE)) * 2**0.5 / CLIP + 1e-12


def _unit(spectrum: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """Scale a spectrum, or several together, so that the first has unit RMS."""
    return spectrum / _audible_rms(np.atleast_2d(spectrum)[0])
