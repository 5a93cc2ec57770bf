"""A training example in the making: a heart's sound, its beats, and what is known to be in it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hsaudio_plugins._networks.heartbeat.outputs import GRADES
from training.distortions import Samples

Edges = NDArray[np.intp]
GAPS = ("systolic", "diastolic")
FINDINGS = (*GAPS, "s3", "s4", "click", "s2_split", "other")


@dataclass
class Scene:
    """A heart alone, before room and device.

    Attributes:
        samples: The heart without the added findings. Its beats reach beyond both ends.
        edges: A row per beat: the first samples of S1, systole, S2, diastole and the next S1.
        quiet: Some of the noise that `samples` holds between the sounds; empty if there is none.
        truth: Whether each of FINDINGS, "doubt" and each grade holds. A missing key is not known.
        words: The timing, shape and pitch of the murmur in each of GAPS, where known.
        added: The sound of each finding that was made here, so that its place is known.
    """

    samples: Samples
    edges: Edges
    quiet: Samples
    truth: dict[str, bool] = field(default_factory=dict)
    words: dict[str, dict[str, str]] = field(default_factory=dict)
    added: dict[str, Samples] = field(default_factory=dict)

    @property
    def s1_centres(self) -> Edges:
        return (self.edges[:, 0] + self.edges[:, 1]) // 2

    @property
    def s2_centres(self) -> Edges:
        return (self.edges[:, 2] + self.edges[:, 3]) // 2

    def forget(self, finding: str) -> None:
        """Leave it open whether the finding can be heard."""
        for known in (self.truth, self.words, self.added):
            known.pop(finding, None)
        if finding == "systolic":
            for grade in GRADES:
                self.truth.pop(grade, None)


def place(track: Samples, sound: Samples, centre: int) -> None:
    """Add a sound around a sample, as far as it lies within the track."""
    start = centre - len(sound) // 2
    first, end = max(start, 0), min(start + len(sound), len(track))
    if first < end:
        track[first:end] += sound[first - start : end - start]


def chain(lengths: Edges, start: int) -> Edges:
    """Turn the four lengths of each beat into its five edges, from a first sample on."""
    ends = start + np.cumsum(lengths).reshape(lengths.shape)
    return np.column_stack([ends[:, 0] - lengths[:, 0], ends])
