"""Weighs a reading of the beats against the same with S1 and S2 swapped."""

import numpy as np

from hsaudio.plugin import Floats, Marks
from hsaudio_plugins._networks.cycle.durations import S1, S2
from hsaudio_plugins._networks.heartbeat.hearing import Hearing

MAY_BE_SWAPPED = "S1 and S2 may be swapped"

_CLOSE = 2.5
_FLOOR = 0.005  # Keeps a few very sure frames from outvoting the rest.


def leads(hearing: Hearing, sounds: Marks) -> Floats:
    """Return the log odds of each S1 or S2 mark against the other name, at its middle."""
    chances = _at_middles(hearing.phases, hearing, sounds) + _FLOOR
    signs = [1 if mark.label == "S1" else -1 for mark in sounds]
    return np.asarray(np.log(chances[:, S1] / chances[:, S2]) * signs)


def may_be_swapped(hearing: Hearing, sounds: Marks, *, by_a_person: bool = False) -> bool:
    """Return whether the marks fit hardly better than swapped; a person's, plainly worse."""
    return bool(sounds) and leads(hearing, sounds).mean() < (-_CLOSE if by_a_person else _CLOSE)


def are_heard(hearing: Hearing, sounds: Marks) -> bool:
    """Return whether the network hears heart sounds at these marks, under either name."""
    chances = hearing.heart * hearing.phases[:, [S1, S2]].sum(axis=1)
    return bool(_at_middles(chances, hearing, sounds).mean() > 0.5)


def _at_middles(values: Floats, hearing: Hearing, sounds: Marks) -> Floats:
    return hearing.means(values, [(mark.centre_s - 0.02, mark.centre_s + 0.02) for mark in sounds])
