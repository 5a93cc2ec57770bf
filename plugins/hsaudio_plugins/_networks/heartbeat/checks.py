"""Plain measurements of the sound, which hold the network to what its words mean."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ
from hsaudio_plugins._networks.heartbeat.hearing import Hearing
from hsaudio_plugins._networks.heartbeat.levels import BAND_CENTRES_HZ, BAND_COUNT, PARTS

_PART_RATE_HZ = FRAME_RATE_HZ * PARTS
_ABOVE_100_HZ = slice(1, None)
_CLICK_WINDOWS_S = np.array([-0.035, -0.015, -0.003, 0.003, 0.015, 0.035])
_LEAST_CLICK_RISE = 10 ** (5 / 10)  # The loudest instant of a murmur rises some 4 dB by chance.
_ALWAYS_DULL_HZ, _MOST_OVER_S1 = 120, 1.25


def are_brief(hearing: Hearing, times_s: Floats) -> bool:
    """Return whether the usual sound at these times stands clear of what is on either side."""
    before, _, peak, _, after = _high_power(hearing, times_s[:, None] + _CLICK_WINDOWS_S).T
    return bool(np.median(peak / np.maximum(before, after)) > _LEAST_CLICK_RISE)


def are_dull(hearing: Hearing, times_s: Floats, s1_times_s: Floats) -> bool:
    """Return whether these sounds are low or, as on a phone, at least hardly higher than S1."""
    pitch_hz, s1_hz = (_pitch_hz(hearing, each) for each in (times_s, s1_times_s))
    return pitch_hz < max(_ALWAYS_DULL_HZ, _MOST_OVER_S1 * s1_hz)


def loudest_s(hearing: Hearing, frame: int) -> float:
    """Return the loudest moment within a frame or half of either neighbour."""
    first = max(frame - 1, 0)
    broad = hearing.power[first : frame + 2, BAND_COUNT:]
    power = broad.reshape(len(broad) * PARTS, -1).sum(axis=1)
    centres = first + (np.arange(len(power)) + 0.5) / PARTS
    return float(centres[(power * (np.abs(centres - frame - 0.5) < 1)).argmax()] / FRAME_RATE_HZ)


def _high_power(hearing: Hearing, edges_s: Floats) -> Floats:
    """Return the mean power between the neighbouring times of each row."""
    broad = hearing.power[:, BAND_COUNT:].reshape(PARTS * len(hearing.power), -1)
    energy = np.append(0, np.cumsum(broad[:, _ABOVE_100_HZ].sum(axis=1), dtype=float))
    at_edges = np.interp(edges_s * _PART_RATE_HZ, np.arange(len(energy)), energy)
    return np.asarray(np.diff(at_edges) / np.diff(edges_s) + 1e-20)


def _pitch_hz(hearing: Hearing, times_s: Floats) -> float:
    frames = np.minimum(times_s * FRAME_RATE_HZ, len(hearing.power) - 1).astype(int)
    power = np.median(hearing.power[frames, :BAND_COUNT], axis=0) + 1e-20
    # The bands were lifted by 6 dB an octave.
    return float(np.average(BAND_CENTRES_HZ, weights=power / BAND_CENTRES_HZ**2))
