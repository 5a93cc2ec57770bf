"""From the chest to the file: noise, a device's response and its faults, alike for all sound."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training import distortions
from training.devices import random_response
from training.distortions import Samples
from training.scenes.backgrounds import Backgrounds
from training.scenes.chance import Chance
from training.scenes.scene import Scene

Spectrum = NDArray[np.complex64]
Distortion = Callable[[Samples, np.random.Generator], Samples]

_BAND_EDGES_HZ = np.array([22, 36, 55, 80, 120, 180, 270, 400, 600, 900])
_RESPONSE_HZ = np.geomspace(4, RATE_HZ / 2, 96)
_AUDIBLE_OVER_NOISE, _AUDIBLE_UNDER_HEART = 10 ** (4 / 10), 10 ** (-38 / 10)
_SOUNDING_SHARE = {"systolic": 0.2, "diastolic": 0.25, "s3": 0.07, "s4": 0.07, "other": 0.12}
# Each with its share of the examples, and whether it can remove a finding or feign one.
_DISTORTIONS: tuple[tuple[Distortion, float, bool], ...] = (
    (distortions.wander, 0.25, False),
    (distortions.clip, 0.14, False),
    (distortions.compress, 0.08, False),
    (distortions.suppress_noise, 0.07, True),
    (distortions.expand, 0.05, True),
    (distortions.gate, 0.13, True),
    (distortions.quantise, 0.06, False),
    (distortions.code, 0.05, False),
    (distortions.drop_out, 0.04, False),
)


class Channel:
    """One random room and device."""

    def __init__(self, backgrounds: Backgrounds, length: int, chance: Chance) -> None:
        self.backgrounds, self.length, self.chance = backgrounds, length, chance
        self.frequencies_hz = fft.rfftfreq(length, 1 / RATE_HZ)

    def record(self, scene: Scene, *, altered: bool) -> Samples:
        """Return a scene at `length` samples, and so at another tempo and pitch.

        Findings that end up too faint to hear are left open in the scene.
        """
        speed = len(scene.samples) / self.length
        heart = self._spectrum(scene.samples)
        added = {name: self._spectrum(sound) for name, sound in scene.added.items()}
        own_noise = _bands(fft.rfft(scene.quiet), speed) if len(scene.quiet) else 0 * _bands(heart)
        beats = np.maximum(_bands(heart) - own_noise, 0.03 * _bands(heart))
        response = self._response() if altered else np.ones(len(heart), np.complex64)
        gain = _bands(response) / _bands(np.ones_like(response))
        noise = self._noise(beats) * response if altered else 0 * heart
        if altered and self.chance.of(0.5):
            noise += self._under(beats * gain, self._white(), self.chance.uniform(3, 45))
        floor = own_noise * gain + _bands(noise)
        for name, spectrum in added.items():
            power = _bands(spectrum) * gain / _SOUNDING_SHARE.get(name, 0.03)
            least = np.maximum(
                _AUDIBLE_OVER_NOISE * floor, _AUDIBLE_UNDER_HEART * (beats * gain).max()
            )
            if not (power > least).any():
                scene.forget(name)
        if (
            np.median((_bands(noise) / (own_noise * gain + 1e-20))[3:7]) > 0.7
            or gain[3:7].max() < 1e-3
        ):
            self._forget_real_findings(scene)
        return np.asarray(fft.irfft(sum(added.values(), heart) * response + noise, self.length))

    def record_heartless(self) -> Samples:
        """Return sound with no heart, through the same kind of room and device."""
        sound = fft.rfft(self.backgrounds.heartless(self.length, self.chance))
        if self.chance.of(0.5):
            sound += self._noise(_bands(sound))
        if self.chance.of(0.3):  # Through a chest, or the bell of a stethoscope.
            sound /= 1 + (self.frequencies_hz / self.chance.ratio(40, 300)) ** 2
        if self.chance.of(0.8):
            sound *= self._response()
        if self.chance.of(0.5):
            sound += self._under(_bands(sound), self._white(), self.chance.uniform(3, 45))
        return np.asarray(fft.irfft(sound, self.length))

    def distort(self, samples: Samples) -> tuple[Samples, bool]:
        """Return the samples after some distortions, and whether findings may have changed."""
        changed = False
        for distortion, share, changes_findings in _DISTORTIONS:
            if self.chance.of(share):
                samples = distortion(samples / (samples.std() + 1e-12), self.chance)
                changed |= changes_findings
        return samples, changed

    @staticmethod
    def _forget_real_findings(scene: Scene) -> None:
        scene.truth.pop("doubt", None)
        if len(scene.quiet):
            for name in [name for name, held in scene.truth.items() if held]:
                if name not in scene.added:
                    scene.forget(name)

    def _spectrum(self, samples: Samples) -> Spectrum:
        spectrum = np.zeros(len(self.frequencies_hz), np.complex64)
        own = fft.rfft(samples)[: len(spectrum)]
        spectrum[: len(own)] = own * (self.length / len(samples))
        return spectrum

    def _white(self) -> Spectrum:
        return self.chance.standard_normal(2 * len(self.frequencies_hz), np.float32).view(
            np.complex64
        )

    def _noise(self, heart_bands: NDArray[np.floating]) -> Spectrum:
        noise, sources = np.zeros(len(self.frequencies_hz), np.complex64), self.backgrounds
        for source, share, least_db, most_db in (
            (sources.heartless, 0.4, 0, 30),
            (sources.breath, 0.2, 3, 30),
            (sources.hiss, 0.25, 0, 35),
        ):
            if self.chance.of(share):
                sound = fft.rfft(source(self.length, self.chance))
                noise += self._under(heart_bands, sound, self.chance.uniform(least_db, most_db))
        return noise

    @staticmethod
    def _under(bands: NDArray[np.floating], noise: Spectrum, margin_db: float) -> Spectrum:
        """Scale noise to lie that far under the sound, in the band that stands out second most."""
        noise_bands = _bands(noise)
        ratios = bands / (noise_bands + 3e-3 * noise_bands.max() + 1e-20)
        return noise * np.float32((np.sort(ratios)[-2] * 10 ** (-margin_db / 10)) ** 0.5)

    def _response(self) -> Spectrum:
        gains = random_response(_RESPONSE_HZ, self.chance)
        if self.chance.of(0.06):  # A phone's microphone.
            gains /= 1 + (self.chance.ratio(100, 300) / _RESPONSE_HZ) ** 2
        if self.chance.of(0.08):  # A filter for murmurs, which leaves little of S1 and S2.
            gains /= 1 + (self.chance.ratio(110, 320) / _RESPONSE_HZ) ** self.chance.pick([4, 8])
        elif self.chance.of(0.08):  # A low sampling rate.
            gains *= self.chance.ratio(115, 500) > _RESPONSE_HZ
        response = np.interp(self.frequencies_hz, _RESPONSE_HZ, gains / gains.max())
        if self.chance.of(0.2):
            decay = self.chance.ratio(0.004, 0.04) * RATE_HZ
            ringing = self.chance.standard_normal(400) * np.exp(-np.arange(400) / decay)
            ringing *= self.chance.ratio(0.15, 0.8) / np.linalg.norm(ringing)
            response = response * (1 + fft.rfft(ringing.astype(np.float32), self.length))
        return response.astype(np.complex64)


def _bands(spectrum: Spectrum, speed: float = 1) -> NDArray[np.floating]:
    """Return the power in each band of the sound, when played `speed` times as fast."""
    length = 2 * (len(spectrum) - 1)
    edges = np.minimum(_BAND_EDGES_HZ / speed / RATE_HZ * length, len(spectrum) - 1).astype(np.intp)
    power = np.square(spectrum.real) + np.square(spectrum.imag)
    return np.asarray(np.add.reduceat(power, edges)[:-1] / float(length) ** 2, dtype=float) + 1e-30
