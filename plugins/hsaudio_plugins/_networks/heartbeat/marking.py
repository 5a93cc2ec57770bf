"""From decoded beats to marks, each with the probability that it is right."""

from dataclasses import replace

import numpy as np

from hsaudio.plugin import Floats, Mark, Marks
from hsaudio_plugins._networks.cycle.decoding import Decoding
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ, S1, S2
from hsaudio_plugins._networks.heartbeat import swaps
from hsaudio_plugins._networks.heartbeat.hearing import Hearing

_SHORTEST_CUT_S = 3 / FRAME_RATE_HZ
_MOST_IF_SWAPPABLE = 0.7
_UNEQUAL_S = 0.05


def confident_marks(hearing: Hearing, decoding: Decoding) -> Marks:
    """Return S1 and S2 with their confidences."""
    sounds = mark_sounds(decoding)
    if not sounds:
        return sounds
    confidences = hearing.calibrated("sound", sound_evidence(hearing, sounds))
    confidences *= hearing.calibrated("name", name_evidence(hearing, sounds))
    # The calibration knows only recordings that do hold a heart.
    confidences *= np.minimum(2 * _around(_means(hearing.heart, hearing, sounds), 4), 1)
    if swaps.may_be_swapped(hearing, sounds):
        confidences *= _MOST_IF_SWAPPABLE
    return Marks(
        replace(mark, confidence=confidence)
        for mark, confidence in zip(sounds, confidences.round(4), strict=True)
    )


def mark_sounds(decoding: Decoding) -> Marks:
    """Return the runs of S1 and S2 as marks, leaving out slivers at the recording's ends."""
    edges_s, sounds = decoding.edges_s(), np.isin(decoding.phases, (S1, S2))
    sounds[[0, -1]] &= np.diff(edges_s)[[0, -1]] >= _SHORTEST_CUT_S
    return Marks(
        Mark(edges_s[run], edges_s[run + 1], "S1" if decoding.phases[run] == S1 else "S2")
        for run in np.flatnonzero(sounds).tolist()
    )


def sound_evidence(hearing: Hearing, sounds: Marks) -> Floats:
    """Return a row per mark: how sure the network is of a sound there, and at its neighbours."""
    sounding = _means(hearing.phases[:, [S1, S2]].sum(axis=1), hearing, sounds)
    chances = np.column_stack([_around(sounding, reach) for reach in (0, 1, 6)])
    return np.log((chances + 1e-3) / (1 - chances + 1e-3))


def name_evidence(hearing: Hearing, sounds: Marks) -> Floats:
    """Return a row per mark: how far the marks around it lead their swapped reading.

    The second column rises from 0 to 1 as diastole grows longer than systole. With equal gaps only
    timbre is left to go by, and the network is too sure of that.
    """
    gaps_s = np.diff([mark.centre_s for mark in sounds], append=np.nan)
    is_s1 = np.array([mark.label == "S1" for mark in sounds])
    excess_s = np.nan_to_num(np.diff(gaps_s, append=np.nan)) * np.where(is_s1, 1, -1)
    excess_s = _around(excess_s.clip(-2 * _UNEQUAL_S, 2 * _UNEQUAL_S), 10)
    leads = _around(swaps.leads(hearing, sounds), 10)
    return np.column_stack([leads, np.clip(excess_s / _UNEQUAL_S, 0, 1)])


def _means(values: Floats, hearing: Hearing, sounds: Marks) -> Floats:
    return hearing.means(values, [(mark.start_s, mark.end_s) for mark in sounds])


def _around(values: Floats, reach: int) -> Floats:
    width = 2 * reach + 1
    return np.convolve(np.pad(values, reach, "reflect"), np.ones(width) / width, "valid")
