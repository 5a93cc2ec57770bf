"""One channel of sound and what came with it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Site = Literal["aortic", "pulmonary", "tricuspid", "mitral", "erb", "carotid", "axilla", "other"]
SITES: tuple[Site, ...] = get_args(Site)


@dataclass(frozen=True, eq=False)
class Recording:
    """Mono sound. Every time in hsaudio is in seconds from its first sample.

    `samples` become a read-only float32 array, finite and not empty, with full scale at 1.
    `side_channels` holds simultaneous signals under the names "ecg" and "pulse".
    `warnings` say what was odd about the file, such as a missing end.
    """

    samples: Floats = field(repr=False)
    rate_hz: int
    name: str = field(default="recording", kw_only=True)
    site: Site | None = field(default=None, kw_only=True)
    side_channels: Mapping[str, "Recording"] = field(default_factory=dict, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        given = np.asarray(self.samples)
        if given.dtype.kind != "f":
            raise ValueError(f"samples must be floats with full scale at 1, not {given.dtype}")
        # What the caller could still change is copied.
        samples = np.array(given, np.float32, order="C", copy=given.flags.writeable or None)
        if samples.ndim != 1 or not samples.size:
            raise ValueError(f"samples must be one channel and not empty, not {samples.shape}")
        if not (np.isfinite(samples.min()) and np.isfinite(samples.max())):
            raise ValueError("samples must be finite")
        if self.rate_hz < 1 or self.rate_hz != int(self.rate_hz):
            raise ValueError(f"rate_hz must be a positive whole number, not {self.rate_hz}")
        samples.flags.writeable = False
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "rate_hz", int(self.rate_hz))

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def index_at(self, time_s: float) -> int:
        """Return the index of the sample nearest to a time, kept within 0 to the length."""
        return min(max(round(time_s * self.rate_hz), 0), len(self.samples))

    def between(self, start_s: float, end_s: float) -> Floats:
        """Return a view of the samples in a span, cut to the recording and possibly empty."""
        return self.samples[self.index_at(start_s) : self.index_at(end_s)]

    def with_samples(self, samples: ArrayLike, rate_hz: int | None = None) -> Self:
        """Return the same recording with other sound, such as a filtered or resampled copy."""
        return replace(self, samples=np.asarray(samples), rate_hz=rate_hz or self.rate_hz)
