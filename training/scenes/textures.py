"""The grain of a murmur without its swell: made from noise, or cut from real murmurs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.hearts import Heart
from training.scenes.sounds import band_noise

_LENGTH = 4 * RATE_HZ
_PITCH_EDGES_HZ = (115, 230)
_REAL_SHARE = 0.45
_PLAIN_MURMUR_DB = 8
_OVERLAP = RATE_HZ // 100


@dataclass(frozen=True)
class Texture:
    """A steady murmur of unit power, and the frequency that halves that power."""

    samples: Samples
    middle_hz: float

    @classmethod
    def of(cls, samples: Samples) -> "Texture":
        """Scale and measure a steady sound."""
        power = np.cumsum(np.abs(fft.rfft(samples)) ** 2)
        middle_hz = np.searchsorted(power, power[-1] / 2) * RATE_HZ / len(samples)
        return cls(np.asarray(samples / samples.std(), dtype=np.float32), float(middle_hz))

    @property
    def pitch(self) -> str:
        """The clinicians' word."""
        return ("low", "medium", "high")[np.searchsorted(_PITCH_EDGES_HZ, self.middle_hz)]


def texture_bank(hearts: Sequence[Heart], count: int) -> list[Texture]:
    """Return the same textures for the same hearts. Those with a plain murmur lend theirs."""
    donors = [
        heart
        for heart in hearts
        if heart.truth.get("systolic") and heart.systolic_excess_db > _PLAIN_MURMUR_DB
    ]
    return [
        _cut_from(chance.pick(donors), chance)
        if donors and chance.of(_REAL_SHARE)
        else _made(chance)
        for chance in map(Chance, range(count))
    ]


def _made(chance: Chance) -> Texture:
    """Return a rumble, a harsh or blowing hiss, or a musical tone."""
    top_hz = chance.ratio(40, 70) if chance.of(0.12) else chance.ratio(65, 800)
    bottom_hz = max(top_hz / chance.ratio(1.3, 8), min(top_hz / 2, 25))
    samples, times_s = band_noise(_LENGTH, bottom_hz, top_hz, chance), np.arange(_LENGTH) / RATE_HZ
    wobble = np.interp(times_s, np.linspace(0, 4, 240), chance.standard_normal(240))
    if chance.of(0.12):
        turns = 2 * np.pi * np.cumsum(1 + 0.04 * wobble) * (top_hz * bottom_hz) ** 0.5 / RATE_HZ
        return Texture.of(samples + chance.ratio(1, 8) * (np.sin(turns) + 0.2 * np.sin(2 * turns)))
    return Texture.of(samples * np.exp(chance.uniform(0, 0.5) * wobble))


def _cut_from(donor: Heart, chance: Chance) -> Texture:
    """Join the middles of real systoles, evened out, and play them at another pitch."""
    speed = chance.ratio(0.45, 1.35)
    needed = int(_LENGTH * speed) + 2
    joined, at = np.zeros(needed + 2 * RATE_HZ), 0
    fade = np.sin(np.pi / 2 * (np.arange(_OVERLAP) + 0.5) / _OVERLAP)
    while at < needed:
        start, end = donor.edges[chance.integers(len(donor.edges)), 1:3]
        middle, reach = (start + end) // 2, np.clip((end - start) * 2 // 5, _OVERLAP, RATE_HZ // 4)
        # The difference takes out the chest's slow heaving, which is no part of a murmur.
        piece = donor.samples[middle - reach : middle + reach]
        piece = piece - ndimage.gaussian_filter1d(piece, 6)
        piece /= np.sqrt(ndimage.gaussian_filter1d(piece**2, 50)) + 1e-9
        piece[:_OVERLAP] *= fade
        piece[-_OVERLAP:] *= fade[::-1]
        joined[at : at + len(piece)] += piece
        at += len(piece) - _OVERLAP
    return Texture.of(np.interp(np.arange(_LENGTH) * speed, np.arange(needed), joined[:needed]))
