"""The beats of sound that is still coming in: their rate, and how many audible ones a take has."""

from dataclasses import dataclass

import numpy as np

from hsaudio.model import Recording
from hsaudio.plugin.assessing import with_noise
from hsaudio.plugin.job import Job
from hsaudio.plugin.running import run_segmenter
from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW
from hsaudio.workspace.workspace import Workspace

# docs/guide/recording.md gives the measurement behind this.
ENOUGH_BEATS = 20
WINDOW_S = 6

_FEWEST_BEATS = 4
# A beat is judged once the next has begun, which takes this long at 40 bpm.
_UNFINISHED_S = 1.5
# Two looks at one S1 place it less than this apart.
_SAME_BEAT_S = 0.2


@dataclass(frozen=True)
class LiveBeats:
    """A stretch's heart rate, and the S1 of each beat that can be heard, from its start."""

    rate_bpm: float | None = None
    audible_s: tuple[float, ...] = ()


def live_beats(workspace: Workspace, recording: Recording) -> LiveBeats:
    """Return the beats of the last few seconds, or none if the default segmenter is unsure."""
    job = Job(recording)
    marks = run_segmenter(workspace.registry, workspace.default_method("segmenter"), job)
    firsts = marks.of("S1")
    sure = [mark for mark in firsts if mark.confidence is None or mark.confidence >= DOUBTFUL_BELOW]
    if len(sure) < max(_FEWEST_BEATS, len(firsts) / 2):
        return LiveBeats()
    beats = with_noise(workspace.registry, job, marks).beats()
    return LiveBeats(
        60 / float(np.median(np.diff([mark.centre_s for mark in firsts]))),
        tuple(beat.s1.centre_s for beat in beats if beat.s2 and not beat.in_noise),
    )


class BeatTally:
    """Counts the audible beats after `start_s`, each once, from looks that overlap."""

    def __init__(self, start_s: float) -> None:
        self.count = 0
        self._start_s = self._judged_s = start_s
        self._last_s = -np.inf

    @property
    def is_enough(self) -> bool:
        return self.count >= ENOUGH_BEATS

    def window_s(self, now_s: float) -> float:
        """Return how far back the next look must reach, which is further after a delay."""
        return max(WINDOW_S, now_s - self._judged_s + _UNFINISHED_S)

    def add(self, found: LiveBeats, start_s: float, end_s: float) -> None:
        """Count what a look at a stretch found and no earlier look has judged."""
        since_s = max(self._judged_s - _SAME_BEAT_S / 2, self._start_s)
        self._judged_s = max(self._judged_s, end_s - _UNFINISHED_S)
        for time_s in (start_s + each for each in found.audible_s):
            if max(since_s, self._last_s + _SAME_BEAT_S) <= time_s < self._judged_s:
                self.count, self._last_s = self.count + 1, time_s
