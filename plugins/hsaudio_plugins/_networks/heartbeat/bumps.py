"""Sound that rises and falls at the same point of most systoles or diastoles, by levels alone."""

from typing import NamedTuple

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.heartbeat.levels import BAND_CENTRES_HZ, BAND_COUNT

POINTS = 20

# Lower than this, nearly every heart has faint vibrations that nobody hears.
_GROUPS = np.array(
    [(low <= BAND_CENTRES_HZ) & (high > BAND_CENTRES_HZ) for low, high in ((120, 300), (300, 900))]
).T
_DEPTH = 1e-4  # Under the heart's loudest moments, all counts as silence.


class Bump(NamedTuple):
    """The point of the gap at which it peaks, and its height in each beat."""

    point: int
    heights_db: Floats


def times_s(gaps: Gaps) -> Floats:
    """Return a row of POINTS even times for each gap."""
    return np.asarray(
        gaps.spans_s[:, :1] + np.diff(gaps.spans_s) * (np.arange(POINTS) + 0.5) / POINTS
    )


def at_points(gaps: Gaps, values: Floats) -> Floats:
    """Return the rows of some values per frame at each gap's points."""
    return values.take((times_s(gaps) * FRAME_RATE_HZ).astype(int), axis=0, mode="clip")


def highest_bump(gaps: Gaps) -> Bump:
    """Find what stands highest above the quiet on both its sides, unlike the tail of S1 or S2."""
    power = gaps.hearing.power[:, :BAND_COUNT]
    floor = _DEPTH * np.quantile(power.sum(axis=1), 0.97) + 1e-30
    levels_db = 10 * np.log10(at_points(gaps, power) @ _GROUPS + floor)
    usual_db = np.median(levels_db, axis=0)
    before_db, after_db = (np.minimum.accumulate(usual_db[::way])[::way] for way in (1, -1))
    heights_db = levels_db - np.maximum(before_db, after_db)
    point, group = np.unravel_index(np.median(heights_db, axis=0).argmax(), usual_db.shape)
    return Bump(int(point), heights_db[:, point, group])
