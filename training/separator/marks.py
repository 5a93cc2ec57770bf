"""Marks as the segmenter might give them: mostly right, sometimes wrong or missing."""

import numpy as np

from hsaudio_plugins._networks.separator.cycle import SoundTimes
from training.scenes.chance import Chance

NONE = SoundTimes(np.empty(0), np.empty(0, bool))


def as_marked(true: SoundTimes, duration_s: float, chance: Chance) -> SoundTimes:
    """Return the marks of a heart."""
    if chance.of(0.09):
        return NONE
    if chance.of(0.02):
        return false_marks(duration_s, chance)
    times_s = true.times_s + chance.normal(0, chance.ratio(0.002, 0.015), len(true.times_s))
    kept = np.ones(len(times_s), bool)
    if chance.of(0.5):  # At the ends of a recording, nothing is marked beyond the sound.
        kept &= (times_s > 0) & (times_s < duration_s)
    if chance.of(0.12):
        kept &= np.repeat(chance.random(len(times_s) // 2) > 0.2, 2)
    if chance.of(0.05):
        kept &= (times_s < chance.uniform(0, duration_s)) ^ chance.of(0.5)
    return SoundTimes(np.sort(times_s[kept]), true.is_s2[kept] ^ chance.of(0.04))


def false_marks(duration_s: float, chance: Chance) -> SoundTimes:
    """Return a steady rhythm that has nothing to do with the sound."""
    period_s = chance.uniform(0.45, 1.1)
    s1_s = np.arange(-chance.uniform(0, period_s), duration_s, period_s)
    times_s = np.column_stack([s1_s, s1_s + 0.33 * period_s**0.5]).ravel()
    return SoundTimes(
        times_s + chance.normal(0, 0.01, len(times_s)), np.arange(len(times_s)) % 2 == 1
    )
