"""The settings that change what is heard and nothing else."""

from dataclasses import dataclass, replace
from typing import Literal, Self, get_args

import numpy as np

from hsaudio.model import Floats

Filter = Literal["none", "bell", "diaphragm"]
FILTERS: tuple[Filter, ...] = get_args(Filter)
SLOWEST = 0.25
BELL_BELOW_HZ = 200.0
DIAPHRAGM_ABOVE_HZ = 100.0


@dataclass(frozen=True)
class Listening:
    """How to play. `speed` keeps the pitch, `shift_up` the tempo; a tick sounds at `ticks_s`."""

    level_match: bool = True
    speed: float = 1.0
    shift_up: bool = False
    filter: Filter = "none"
    ticks_s: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not SLOWEST <= self.speed <= 1:
            raise ValueError(f"speed must be from {SLOWEST} to 1, not {self.speed}")
        if self.filter not in FILTERS:
            raise ValueError(f"filter must be one of {', '.join(FILTERS)}, not {self.filter!r}")
        object.__setattr__(self, "ticks_s", tuple(sorted(self.ticks_s)))

    def slower(self) -> Self:
        """Return the settings at half the speed or, after the slowest, at full speed."""
        return replace(self, speed=self.speed / 2 if self.speed >= 2 * SLOWEST else 1)

    def raised(self) -> Self:
        """Return the settings with the shift switched on, or off again."""
        return replace(self, shift_up=not self.shift_up)

    def next_filter(self) -> Self:
        """Return the settings with the following filter."""
        return replace(self, filter=FILTERS[(FILTERS.index(self.filter) + 1) % len(FILTERS)])

    def in_words(self) -> list[str]:
        """Return the speed, the shift and the filter, where they alter the sound."""
        words = f"{self.speed:g}×" * (self.speed != 1), "raised" * self.shift_up, self.filter
        return [word for word in words if word not in ("", "none")]


def filter_gain(name: Filter, frequencies_hz: Floats) -> Floats:
    """Return a filter's amplitude gain: 6 dB down at its corner, then 24 dB an octave."""
    gain = np.ones_like(frequencies_hz)
    if name == "bell":
        gain /= 1 + (frequencies_hz / BELL_BELOW_HZ) ** 4
    elif name == "diaphragm":
        gain -= 1 / (1 + (frequencies_hz / DIAPHRAGM_ABOVE_HZ) ** 4)
    return gain
