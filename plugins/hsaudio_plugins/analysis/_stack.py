"""A span's beats laid over one another, lined up on S1."""

from dataclasses import dataclass
from functools import cached_property
from statistics import median
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from hsaudio.plugin import Beat, Floats, Job, NothingToMeasureError
from hsaudio_plugins._maths.beats.alignment import align, best_shifts, correlations, cut
from hsaudio_plugins._maths.beats.excerpts import SILENCE, excerpt, with_progress
from hsaudio_plugins._maths.beats.spans import beat_span

RATE_HZ = 2000

_REACH = round(0.03 * RATE_HZ)
_S1 = round(0.18 * RATE_HZ)
_ENVELOPE = round(0.015 * RATE_HZ)
_LOUDEST_USED = 2.5


@dataclass(frozen=True, eq=False)
class Stack:
    """A row of sound for each beat, as long as the median beat, and how far each was moved.

    `used` leaves out of the mean what is silent, cut off, or as loud as a knock.
    """

    beats: tuple[Beat, ...]
    rows: Floats
    shifts_s: Floats
    used: NDArray[np.bool_]

    @classmethod
    def of(cls, job: Job) -> Self:
        """Return the stack of a job's beats. Silence is nothing to measure."""
        beats = job.beats()
        spans = [beat_span(beat) for beat in beats]
        length = round(median(end_s - start_s for start_s, end_s in spans) * RATE_HZ)
        starts_s = np.array([start_s for start_s, _ in spans]) - _REACH / RATE_HZ
        width_s = (length + 2 * _REACH) / RATE_HZ
        wide = np.array(
            [
                excerpt(job.recording, (start_s, start_s + width_s), RATE_HZ).astype(np.float32)
                for start_s in with_progress(job, starts_s.tolist())
            ]
        )
        used = _usable(np.abs(wide).max(axis=1), starts_s + width_s <= job.recording.duration_s)
        sound, starts = wide.ravel(), _REACH + wide.shape[1] * np.arange(len(wide))
        s1_length = min(_S1, length)
        template = cut(sound, align(sound, starts[used], s1_length, _REACH), s1_length).mean(axis=0)
        shifts = best_shifts(sound, starts, template, _REACH)
        return cls(beats, cut(sound, starts + shifts, length), shifts / RATE_HZ, used)

    @property
    def times_ms(self) -> Floats:
        return np.arange(self.rows.shape[1]) * (1000 / RATE_HZ)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.rows[self.used].mean(axis=0))

    @cached_property
    def envelopes(self) -> Floats:
        """Each row's RMS over 15 ms."""
        return np.asarray(np.sqrt(uniform_filter1d(self.rows**2, _ENVELOPE).clip(min=0)))

    @cached_property
    def likeness(self) -> Floats:
        """How each envelope correlates with the median one. Unlike a waveform, it holds murmurs."""
        return correlations(self.envelopes, np.median(self.envelopes[self.used], axis=0))

    @property
    def typical(self) -> Beat:
        """The beat of the greatest likeness."""
        return self.beats[np.where(self.used, np.nan_to_num(self.likeness), -2).argmax()]


def _usable(levels: Floats, is_whole: NDArray[np.bool_]) -> NDArray[np.bool_]:
    heard = levels > SILENCE
    if not heard.any():
        raise NothingToMeasureError("the beats are silent")
    usual: NDArray[np.bool_] = heard & (levels <= _LOUDEST_USED * np.median(levels[heard]))
    return usual & is_whole if (usual & is_whole).any() else usual
