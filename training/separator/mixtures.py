"""Real recordings as they are, and mixtures with lungs and noise, through random devices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hsaudio.dsp import resample
from hsaudio_plugins._networks.separator.cycle import SoundTimes
from hsaudio_plugins._networks.separator.network import audibility
from training import distortions
from training.corpus import S1
from training.devices import random_response
from training.distortions import Samples
from training.noises import RATE_HZ
from training.scenes.backgrounds import Backgrounds, excerpt
from training.scenes.chance import Chance
from training.scenes.compose import compose, compose_fast
from training.scenes.findings import add_findings
from training.scenes.replay import replay, soften
from training.scenes.scene import Scene
from training.scenes.textures import texture_bank
from training.separator import marks
from training.separator.sources import CLIP, SHORTEST, Stretch, centres, chances, pulse_strength

Spectrum = NDArray[np.complex64]

_DURATION_S = CLIP / RATE_HZ
_FREQUENCIES_HZ = fft.rfftfreq(CLIP, 1 / RATE_HZ)
_AUDIBLE = audibility(_FREQUENCIES_HZ)
# What resampling leaves of the top of the band. Without it, that tells added noise from real.
_RESAMPLED = np.abs(fft.rfft(resample(np.eye(1, 2 * CLIP, CLIP)[0], 2 * RATE_HZ, RATE_HZ))) * 2
# A stretch of one of these lengths is resampled to CLIP, which changes its speed and pitch.
_LENGTHS = np.array([7680, 8192, SHORTEST, 9216, 9600, 10000, CLIP, 10800, 11520, 12288, 12800])
_NOISE_SHARES = {"child": 0.25, "manikin": 0.15, "real": 0.27, "made": 0.08, "steady": 0.25}
_HEARTLESS_SHARE, _UNMIXED_SHARE = 0.07, 0.3
_TEXTURES = 600
# These only turn the level up and down, so they act on the heart and the rest alike.
_GAINS = (distortions.wander, distortions.clip, distortions.compress, distortions.gate)
_GAINS += (distortions.expand, distortions.drop_out)


class Example(NamedTuple):
    """A mixture of unit RMS, what each output should be, and the heart's state at each sample."""

    mixture: Samples
    heart: Samples
    rest: Samples
    states: NDArray[np.int8]
    marks: SoundTimes


class Mixer:
    """Draws examples."""

    def __init__(self, stretches: Sequence[Stretch], backgrounds: Backgrounds) -> None:
        self._stretches = stretches
        # Under added noise, the clearest hearts make the truest targets.
        self._clear, self._usual = chances(stretches, 3), chances(stretches, 0.6)
        self._textures = texture_bank([stretch.clean for stretch in stretches], _TEXTURES)
        self._noises = {
            "child": backgrounds.children,
            "manikin": backgrounds.manikins,
            "real": backgrounds.events + 4 * backgrounds.places,
            "made": backgrounds.made,
        }
        # Many children's lungs hold a faint heart, which must not be taught as "no heart".
        children = sorted(backgrounds.children, key=pulse_strength)
        self._heartless = self._noises | {"child": children[: len(children) // 3 + 1]}

    def example(self, chance: Chance) -> Example:
        """Draw a mixture, a recording as it is, or sound with no heart."""
        if chance.of(_HEARTLESS_SHARE):
            noise = _noise(self._heartless, chance)
            marked = marks.false_marks(_DURATION_S, chance) if chance.of(0.25) else marks.NONE
            sounds = _through_a_device(np.stack([noise, 0 * noise, noise]), chance)
            return Example(*sounds, np.zeros(CLIP, np.int8), marked)
        unmixed = chance.of(_UNMIXED_SHARE)
        scene, own = self._scene(self._usual if unmixed else self._clear, chance)
        if chance.of(0.7 if unmixed else 0.3):
            self._add_findings(scene, chance)
        parts = _spectrum(np.vstack([sum(scene.added.values(), scene.samples), own]))
        heart, noise, fill = _coloured(parts, chance)
        if not unmixed:
            ratio_db = chance.normal(3, 3.5) if chance.of(0.75) else chance.uniform(-10, 25)
            gain = 10 ** (-ratio_db / 20)
            noise += gain * _noise(self._noises, chance)
            # What is left with the heart belongs to the rest only where nothing drowns it.
            fill /= 1 + (2 * gain / _audible_rms(fill)) ** 2
        sounds = _through_a_device(np.stack([heart + noise, heart, noise + fill]), chance)
        edges = scene.edges * CLIP // len(scene.samples)
        states = S1 + (np.searchsorted(edges[:, :4].ravel(), np.arange(CLIP), "right") - 1) % 4
        marked = marks.as_marked(centres(edges), _DURATION_S, chance)
        return Example(*sounds, states.astype(np.int8), marked)

    def _scene(self, shares: NDArray[np.float64], chance: Chance) -> tuple[Scene, Samples]:
        """Return a clean heart, and the last two rows of `own_noise` to go with it."""
        stretch = self._stretches[chance.choice(len(shares), p=shares)]
        length = chance.choice(_LENGTHS[stretch.parts.shape[1] >= _LENGTHS])
        start = chance.integers(stretch.parts.shape[1] - length + 1)
        heart, *own = stretch.parts[:, start : start + length]
        if chance.of(0.68):
            edges = stretch.edges - start
            edges = edges[(edges[:, 4] > 0) & (edges[:, 0] < length)]
            return Scene(heart.copy(), edges, heart[:0], dict(stretch.clean.truth)), np.stack(own)
        if chance.of(0.55):
            scene = replay(stretch.clean, length, chance, retimed=True)
            if chance.of(0.25):
                soften(scene, chance)
        else:
            make = compose_fast if chance.of(0.35) else compose
            scene = make(stretch.clean if chance.of(0.5) else None, length, chance)
        gain = chance.gain(-40, -10) if chance.of(0.3) else 1
        noise = sum(own)[::-1] * np.float32(gain * scene.samples.std() / (heart.std() + 1e-9))
        return scene, np.stack([noise, 0 * noise])

    def _add_findings(self, scene: Scene, chance: Chance) -> None:
        # A long diastolic murmur is the finding most like breath.
        add_findings(scene, self._textures, chance, diastolic_share=0.5)
        if chance.of(0.2):  # A sound that only some beats have must stay too.
            beats = np.searchsorted(scene.edges[1:, 0], np.arange(len(scene.samples)))
            for name in sorted(scene.added.keys() & {"s3", "s4", "click"}):
                has_it = chance.random(len(scene.edges)) < 0.45
                scene.added[name] *= has_it[beats]


def _noise(banks: dict[str, list[Samples]], chance: Chance) -> Spectrum:
    """Return one noise, or now and then two, of unit RMS."""
    kind = chance.choice(list(_NOISE_SHARES), p=list(_NOISE_SHARES.values()))
    if kind == "steady":
        slope = chance.pick([0, 0.5, chance.uniform(-0.2, 1.1)])
        white = fft.rfft(chance.standard_normal(CLIP, dtype=np.float32))
        noise = _unit(white / _FREQUENCIES_HZ.clip(10).astype(np.float32) ** float(slope))
    else:
        sound = chance.pick(banks[kind])
        if kind in ("child", "manikin") and len(sound) >= _LENGTHS[-1] and chance.of(0.85):
            piece = sound[chance.integers(len(sound) - _LENGTHS[-1] + 1) :][: chance.pick(_LENGTHS)]
        else:
            piece = excerpt(sound, CLIP, chance)
        # Some files are silent for seconds on end.
        piece = piece + 1e-4 * chance.standard_normal(len(piece), np.float32)
        noise = _coloured(_spectrum(piece[:: chance.pick([1, 1, 1, -1])]), chance)
    if chance.of(0.15):
        return _unit(noise + chance.ratio(0.1, 1) * _noise(banks, chance))
    return noise


def _through_a_device(spectra: Spectrum, chance: Chance) -> Samples:
    """Return a mixture, its heart and its rest as recorded, scaled together."""
    if chance.of(0.15):
        spectra = spectra * random_response(_FREQUENCIES_HZ, chance)
    if chance.of(0.06):  # A filter for murmurs, which leaves little of S1 and S2.
        spectra = spectra / (1 + (chance.ratio(110, 320) / _FREQUENCIES_HZ.clip(5)) ** 4)
    sounds = fft.irfft(_unit(spectra)).astype(np.float32)
    mixture = sounds[0].copy()
    if chance.of(0.16):
        sounds *= chance.pick(_GAINS)(mixture, chance) / np.where(mixture, mixture, 1)
    elif chance.of(0.06):
        coded = chance.pick([distortions.code, distortions.quantise])(mixture, chance)
        sounds[[0, 2]] += coded * (mixture @ coded) / (coded @ coded + 1e-12) - mixture
    spectra = fft.rfft(sounds) * (_RESAMPLED if chance.of(0.75) else 1)
    return np.asarray(fft.irfft(_unit(spectra)) * chance.pick([-1, 1]), np.float32)


def _spectrum(samples: Samples) -> Spectrum:
    """Return the spectrum of `samples` stretched to CLIP."""
    bins = fft.rfft(samples, norm="forward")[..., : len(_FREQUENCIES_HZ)]
    stretched = np.zeros((*bins.shape[:-1], len(_FREQUENCIES_HZ)), np.complex64)
    stretched[..., : bins.shape[-1]] = CLIP * bins
    return stretched


def _coloured(spectrum: Spectrum, chance: Chance) -> Spectrum:
    if chance.of(0.4):
        spectrum = spectrum * random_response(_FREQUENCIES_HZ, chance) ** chance.uniform(0.2, 0.8)
    return _unit(spectrum * _AUDIBLE if chance.of(0.6) else spectrum)


def _unit(spectrum: Spectrum) -> Spectrum:
    """Scale a spectrum, or several together, so that the first has unit RMS."""
    return spectrum / _audible_rms(np.atleast_2d(spectrum)[0])


def _audible_rms(spectrum: Spectrum) -> float:
    return float(np.linalg.norm(spectrum * _AUDIBLE)) * 2**0.5 / CLIP + 1e-12
