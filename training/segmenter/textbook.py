"""Textbook murmurs laid over real beats. The data hold just one late or crescendo murmur."""

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.listener.bands import BAND_CENTRES_HZ

# Each pair of words, and the murmur's level in dB at the profile's points from late S1 to early S2.
_SWELLS_DB = {
    ("early", "decrescendo"): (-3, 0, -3, -10, -22, -40, -50, -60),
    ("mid", "diamond"): (-40, -20, -7, 0, 0, -7, -20, -40),
    ("late", "crescendo"): (-60, -50, -40, -22, -10, -3, 0, -3),
    ("holosystolic", "plateau"): (-6, -1, 0, 0, 0, 0, -1, -6),
}
_NATS_PER_DB = np.log(10) / 10


def with_murmur(profile: Floats, rng: np.random.Generator) -> tuple[Floats, dict[str, str]]:
    """Return a murmur-free beat's profile with a murmur added, and its timing and shape."""
    (timing, shape), swell_db = list(_SWELLS_DB.items())[rng.integers(len(_SWELLS_DB))]
    colour_db = -rng.uniform(2, 8) * np.log2(BAND_CENTRES_HZ / rng.uniform(150, 350)) ** 2
    level_db = np.array(swell_db)[:, None] + colour_db + rng.uniform(12, 40)
    level_db[[0, -1]] -= rng.uniform(0, 20, (2, 1))  # It need not reach into the sounds.
    changed = profile.copy()
    changed[3:11] = np.logaddexp(profile[3:11], profile.min(axis=0) + _NATS_PER_DB * level_db)
    return changed, {"timing": timing, "shape": shape}
