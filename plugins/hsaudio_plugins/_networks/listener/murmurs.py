"""Whether beats hold a murmur, and how a clinician would describe it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.layers import sigmoid
from hsaudio_plugins._networks.listener.bands import BAND_CENTRES_HZ, FRAME_RATE_HZ
from hsaudio_plugins._networks.listener.network import Hearing
from hsaudio_plugins._weights.files import load_weights

PHASES = ("systolic", "diastolic")
DESCRIPTORS = {
    "timing": ("early", "mid", "late", "holosystolic"),
    "shape": ("crescendo", "decrescendo", "diamond", "plateau"),
    "pitch": ("low", "medium", "high"),
}

_POINTS = (4, 6, 4, 6)  # The profile's points in S1, systole, S2 and diastole.
_GAP_POINTS = (slice(4, 10), slice(14, 20))
_MURMUR_BANDS = (BAND_CENTRES_HZ > 90) & (BAND_CENTRES_HZ < 600)


@dataclass(frozen=True)
class Cycles:
    """Whole beats as heard by the network.

    `edges_s` has a row per beat: the starts of S1, systole, S2, diastole and the next S1.
    """

    hearing: Hearing
    edges_s: Floats

    def gaps_s(self, phase: int) -> Floats:
        """Return each beat's start and end of a phase, numbered as in PHASES."""
        return self.edges_s[:, 2 * phase + 1 : 2 * phase + 3]

    def logits(self) -> Floats:
        """Return the network's mean murmur logit, a row per beat and a column per phase."""
        logit, frames = self.hearing.murmur_logit, self.hearing.frames
        by_phase = [[logit[frames(gap)].mean() for gap in self.gaps_s(p).tolist()] for p in (0, 1)]
        return np.array(by_phase, dtype=float).T

    def profile(self) -> Floats:
        """Return the median beat as (points, bands) of natural log power."""
        starts_s, lengths_s = self.edges_s[:, :-1], np.diff(self.edges_s)
        times_s = np.hstack(
            [
                starts_s[:, [part]] + lengths_s[:, [part]] * (np.arange(count) + 0.5) / count
                for part, count in enumerate(_POINTS)
            ]
        )
        levels = np.log(self.hearing.power.T + 1e-14)
        centres_s = (np.arange(levels.shape[1]) + 0.5) / FRAME_RATE_HZ
        return np.median([np.interp(times_s, centres_s, band) for band in levels], axis=1).T

    def murmurs_s(self, phase: int) -> Floats:
        """Return the gaps, cut to where the median beat is in the upper half of its swell."""
        envelope = self.profile()[:, _MURMUR_BANDS].mean(axis=1)
        within = envelope[_GAP_POINTS[phase]]
        loud = np.flatnonzero(within >= (within.max() + envelope.min()) / 2)
        gaps_s, shares = self.gaps_s(phase), np.array([loud[0], loud[-1] + 1]) / len(within)
        return np.asarray(gaps_s[:, :1] + np.diff(gaps_s) * shares)


def murmur_score(logits: Floats) -> Floats:
    """Turn the network's logits into the chance that a clinician would hear a murmur."""
    calibration = load_weights("calibration")
    return sigmoid(logits * calibration["murmur.weight"].item() + calibration["murmur.bias"].item())


def descriptor_evidence(profile: Floats) -> dict[str, Floats]:
    """Return what each descriptor is read from: S1 to S2, against the quiet of diastole."""
    excess = profile - np.median(profile[15:19], axis=0)
    swell = excess[:14, _MURMUR_BANDS].mean(axis=1)
    spectrum = excess[5:9].mean(axis=0).reshape(-1, 3).mean(axis=1)
    return {
        "timing": swell,
        "shape": swell,
        "pitch": np.append(swell - swell[4:10].mean(), spectrum),
    }


def describe(profile: Floats, calibration: Mapping[str, Floats]) -> dict[str, str]:
    """Return the likeliest word for each descriptor of a systolic murmur."""
    words = {}
    for name, evidence in descriptor_evidence(profile).items():
        logits = calibration[f"{name}.weight"] @ evidence + calibration[f"{name}.bias"]
        words[name] = DESCRIPTORS[name][int(logits.argmax())]
    return words
