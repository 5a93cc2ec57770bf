"""Checks the rate of decoded beats, and decodes them anew where another rate is known.

The network can take every other S1 for an S2, which halves the rate, or a gallop for a second beat,
which doubles it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.decoding import (
    Decoding,
    Integers,
    block_centres,
    decode_with,
    fit_durations,
)
from hsaudio_plugins._networks.cycle.durations import (
    BLOCK_FRAMES,
    FRAME_RATE_HZ,
    NO_HEART,
    S1,
    S2,
    SYSTOLE,
    Durations,
)
from hsaudio_plugins._networks.heartbeat.hearing import Hearing
from hsaudio_plugins._networks.heartbeat.levels import BAND_COUNT

_FASTEST_BPM = 220
_OTHER_RATE = 1.4  # Rates that differ by less are the same heart at different moments.
_NEARBY_BEATS, _FEWEST_BEATS = 12, 5
_EQUAL_GAPS = 0.05
_ALIKE_DB, _UNLIKE_DB = 2.5, 9
_HEARD_DEPTH = 0.01
_ROUNDS = 3
# Rows are the network's phases, and columns what each may be if the network has the rate wrong.
_RENAMED = np.array(
    [
        [0.6, 0.03, 0.34, 0.03],
        [0.01, 0.45, 0.09, 0.45],
        [0.5, 0.05, 0.4, 0.05],
        [0.01, 0.45, 0.09, 0.45],
    ]
)


class Suspicion(NamedTuple):
    """For each block of frames, whether the beats look like half or double the true rate."""

    halved: NDArray[np.bool_]
    doubled: NDArray[np.bool_]


def periods_s(decoding: Decoding) -> Floats:
    """Return the period of the beats nearest to each block, or NaN if there are too few."""
    s1_s = decoding.edges_s()[np.flatnonzero(decoding.phases == S1)]
    return nearby_periods_s(s1_s, decoding)


def nearby_periods_s(beats_s: Floats, decoding: Decoding) -> Floats:
    """Return, for each block, the median interval of some beats, such as an ECG's R peaks."""
    if len(beats_s) < _FEWEST_BEATS:
        return np.full(len(block_centres(len(decoding.probabilities))), np.nan)
    rows = _nearby(beats_s[:-1] * FRAME_RATE_HZ, len(decoding.probabilities))
    return np.asarray(np.median(np.diff(beats_s)[rows], axis=1))


def agree(periods_s: Floats, others_s: Floats | float) -> NDArray[np.bool_]:
    """Tell which periods are close enough to be those of one heart. NaN agrees with none."""
    return np.asarray(np.abs(np.log(periods_s / others_s)) < np.log(_OTHER_RATE))


def at_periods(hearing: Hearing, decoding: Decoding, wanted_s: Floats) -> Decoding:
    """Decode anew with a period for each block. Where it is NaN, the network's reading stands."""
    durations = [
        own if np.isnan(period_s) else Durations.at_period(period_s)
        for own, period_s in zip(fit_durations(decoding), wanted_s.tolist(), strict=True)
    ]
    overruled = np.isfinite(wanted_s).repeat(BLOCK_FRAMES)[: len(hearing.phases), None]
    phases = np.where(overruled, _unnamed(hearing), hearing.phases)
    beating = (decoding.frame_phases() != NO_HEART)[:, None]
    chances = np.hstack([phases * beating, ~beating])
    # Two readings a beat apart can fit alike. Feeding the result back settles on one of them.
    for _ in range(_ROUNDS):
        decoding = decode_with(chances, durations)
        chances = chances * np.where(overruled, decoding.probabilities + 0.05, 1) ** 0.5
        chances /= chances.sum(axis=1, keepdims=True)
    return decoding


def _unnamed(hearing: Hearing) -> Floats:
    """Return chances that trust the network's sounds, the louder the more, but not their names."""
    loudness = np.convolve(hearing.power[:, :BAND_COUNT].sum(axis=1), np.ones(7), "same") ** 0.25
    trust = np.minimum(loudness / (np.quantile(loudness, 0.9) + 1e-20), 1)[:, None]
    return np.asarray(trust * (hearing.phases @ _RENAMED) + (1 - trust) * _RENAMED[SYSTOLE])


def suspicion(hearing: Hearing, decoding: Decoding) -> Suspicion:
    """Test the beats against half and double their period, by the sound alone.

    They are halved if S1 and S2 are evenly spaced and sound the same. They may be doubled if every
    other beat sounds quite different from those between.
    """
    phases, blocks = decoding.phases, len(block_centres(len(hearing.power)))
    firsts = np.flatnonzero((phases[:-4] == S1) & (phases[2:-2] == S2) & (phases[4:] == S1))
    if len(firsts) < _FEWEST_BEATS:
        return Suspicion(*np.zeros((2, blocks), bool))
    edges_s = decoding.edges_s()
    s1_s, s2_s, next_s = ((edges_s[:-1] + edges_s[1:])[firsts + step] / 2 for step in (0, 2, 4))
    power = hearing.power[:, :BAND_COUNT]
    s1, s2 = (hearing.means(power, np.add.outer(at_s, (-0.05, 0.05))) for at_s in (s1_s, s2_s))
    rows = _nearby(s1_s * FRAME_RATE_HZ, len(power))
    lengths_s = (next_s - s1_s)[rows]
    lopsided = np.median(np.abs((s2_s - s1_s)[rows] / lengths_s - 0.5), axis=1)
    halved = (lopsided < _EQUAL_GAPS / 2) & (_apart_db(s1[rows], s2[rows]) < _ALIKE_DB)
    halved &= np.median(lengths_s, axis=1) > 2 * 60 / _FASTEST_BPM
    odd, even = rows[:, 1::2], rows[:, ::2]
    alternating_db = np.minimum(_apart_db(s1[odd], s1[even]), _apart_db(s2[odd], s2[even]))
    return Suspicion(_lasting(halved), _lasting(alternating_db > _UNLIKE_DB))


def spans_s(blocks: NDArray[np.bool_], duration_s: float) -> list[tuple[float, float]]:
    """Return the start and end of some blocks."""
    block_s = BLOCK_FRAMES / FRAME_RATE_HZ
    starts_s = (np.flatnonzero(blocks) * block_s).tolist()
    return [(start_s, min(start_s + block_s, duration_s)) for start_s in starts_s]


def _lasting(blocks: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Let the five blocks around each vote, since noise can sway one or two."""
    return np.convolve(np.pad(blocks, 2, "reflect"), np.ones(5), "valid") > 2


def _nearby(beat_frames: Floats, frames: int) -> Integers:
    """Return a row for each block, of the numbers of the beats nearest to it."""
    count = min(_NEARBY_BEATS, len(beat_frames))
    firsts = np.searchsorted(beat_frames, block_centres(frames)) - count // 2
    return np.asarray(np.clip(firsts, 0, len(beat_frames) - count)[:, None] + np.arange(count))


def _apart_db(ones: Floats, others: Floats) -> Floats:
    """Compare the usual spectra of two kinds of sound, each (blocks, beats, bands)."""
    usual = np.array([np.median(ones, axis=1), np.median(others, axis=1)])
    louder = usual.max(axis=0)
    heard = louder >= _HEARD_DEPTH * louder.max(axis=1, keepdims=True)
    apart_db = 10 * np.log10((usual[0] + 1e-20) / (usual[1] + 1e-20))
    return np.asarray(np.sqrt(np.mean(apart_db**2, axis=1, where=heard)))
