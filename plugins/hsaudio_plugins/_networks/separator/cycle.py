"""Evidence from the marks: where a frame lies in the beat, and what the other beats hold there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats, Marks
from hsaudio_plugins._networks.layers import Tensor

PLACE_COLUMNS = 7
_PEERS = 8
_FEWEST_PEERS = 2
_LONGEST_GAP_S = 2.0
_SOUND_REACH_S = 0.05
_QUIETEST_SHARE = 0.15


class SoundTimes(NamedTuple):
    """The centres of S1 and S2 in order of time, which may reach beyond the sound at hand."""

    times_s: Floats
    is_s2: NDArray[np.bool_]

    @classmethod
    def of(cls, marks: Marks) -> "SoundTimes":
        """Pick them from marks of any kind."""
        sounds = sorted(marks.of("S1", "S2"), key=lambda mark: mark.centre_s)
        is_s2 = np.array([mark.label == "S2" for mark in sounds], bool)
        return cls(np.array([mark.centre_s for mark in sounds]), is_s2)

    def around(self, start_s: float, end_s: float) -> "SoundTimes":
        """Return those that can bound a gap within a span, in times from its start."""
        reach_s = [start_s - _LONGEST_GAP_S, end_s + _LONGEST_GAP_S]
        near = slice(*np.searchsorted(self.times_s, reach_s))
        return SoundTimes(self.times_s[near] - start_s, self.is_s2[near])


class Cycle(NamedTuple):
    """A row for each frame.

    Attributes:
        usual: Each bin's mean level at the same point of the nearest other beats.
        contrast: How far `usual` stands above the quietest points of the cycle.
        place: Nearness to S1 and to S2, the shares gone and left of systole and of diastole,
            and how many beats `usual` rests on.
    """

    usual: Tensor
    contrast: Tensor
    place: Tensor


def read_cycle(level: Tensor, frame_s: float, sounds: SoundTimes, peers: int = _PEERS) -> Cycle:
    """Compare the frames of a spectrogram of levels. Outside the beats, the contrast is zero."""
    times_s = (np.arange(len(level)) + 0.5) * frame_s
    usual = np.tile(level.mean(axis=0), (len(level), 1))
    contrast, place = np.zeros_like(level), np.zeros((len(level), PLACE_COLUMNS), np.float32)
    for is_s2 in (False, True):
        if len(centres_s := sounds.times_s[sounds.is_s2 == is_s2]):
            distances_s = np.abs(times_s[:, None] - centres_s).min(axis=1)
            place[:, int(is_s2)] = np.exp(-(np.minimum(distances_s / _SOUND_REACH_S, 8) ** 2))
        starts_s, lengths_s = _gaps(sounds, is_s2)
        if not len(starts_s):
            continue
        gaps = np.searchsorted(starts_s, times_s, "right") - 1
        frames = np.flatnonzero((gaps >= 0) & (times_s - starts_s[gaps] < lengths_s[gaps]))
        gaps = gaps[frames]
        gone = (times_s[frames] - starts_s[gaps]) / lengths_s[gaps]
        place[frames, 2 + 2 * is_s2], place[frames, 3 + 2 * is_s2] = gone, 1 - gone
        elsewhere = _same_point_s(gaps, gone, starts_s, lengths_s) / frame_s
        means, counts = _mean_of_nearest(level, np.floor(elsewhere).astype(np.intp), gaps, peers)
        known = counts >= _FEWEST_PEERS
        usual[frames[known]] = means[known]
        place[frames[known], -1] = (counts[known] / peers) ** 0.5
    if (known := place[:, -1] > 0).any():
        contrast[known] = usual[known] - np.quantile(usual[known], _QUIETEST_SHARE, axis=0)
    return Cycle(usual, contrast, place)


def _gaps(sounds: SoundTimes, after_s2: bool) -> tuple[Floats, Floats]:
    """Return the start and length of each systole or diastole, from centre to centre.

    One of the usual length is supposed at either end, where the sound that bounds it is missing.
    """
    times_s, is_s2 = sounds
    lengths_s = np.diff(times_s)
    whole = (is_s2[:-1] == after_s2) & (is_s2[1:] != after_s2)
    whole &= (lengths_s > 0) & (lengths_s < _LONGEST_GAP_S)
    starts_s, lengths_s = times_s[:-1][whole], lengths_s[whole]
    if not whole.any():
        return starts_s, lengths_s
    usual_s = np.median(lengths_s)
    if is_s2[0] != after_s2:
        starts_s, lengths_s = (
            np.append(times_s[0] - usual_s, starts_s),
            np.append(usual_s, lengths_s),
        )
    if is_s2[-1] == after_s2:
        starts_s, lengths_s = np.append(starts_s, times_s[-1]), np.append(lengths_s, usual_s)
    return starts_s, lengths_s


def _same_point_s(
    gaps: NDArray[np.intp], gone: Floats, starts_s: Floats, lengths_s: Floats
) -> Floats:
    """Return each frame's time in every gap.

    An S3 keeps its distance from S2 and an S4 from S1, so only the middle of a gap stretches.
    """
    own_s = lengths_s[gaps, None]
    stretched = np.clip((gone[:, None] - 0.35) / 0.3, 0, 1)
    offsets_s = gone[:, None] * own_s + stretched * (lengths_s - own_s)
    return np.asarray(starts_s + np.clip(offsets_s, 0, lengths_s))


def _mean_of_nearest(
    level: Tensor, frames: NDArray[np.intp], gaps: NDArray[np.intp], peers: int
) -> tuple[Tensor, NDArray[np.intp]]:
    """Average, for each row of `frames`, those in the gaps nearest to its own. Count them too."""
    apart = np.abs(np.arange(frames.shape[1]) - gaps[:, None]).astype(float)
    apart[(apart == 0) | (frames < 0) | (frames >= len(level))] = np.inf
    nearest = np.argsort(apart, axis=1, kind="stable")[:, :peers]
    usable = np.isfinite(np.take_along_axis(apart, nearest, axis=1))
    levels = level.take(np.take_along_axis(frames, nearest, axis=1), axis=0, mode="clip")
    counts = usable.sum(axis=1)
    shares = (usable / counts.clip(1)[:, None]).astype(np.float32)
    return np.einsum("fpb,fp->fb", levels, shares), counts
