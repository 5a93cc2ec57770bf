"""What a plugin is handed."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import ClassVar, Protocol

from hsaudio.model import (
    Assessment,
    Beat,
    Finding,
    InputError,
    Marks,
    NothingToMeasureError,
    Recording,
)
from hsaudio.model.caveats import Caveat

_SIDE_CHANNEL_NAMES = {"ecg": "an ECG", "pulse": "a pulse channel"}


class Assessing(Protocol):
    """What runs the detectors for a job."""

    def audibility(self, job: "Job") -> Finding: ...
    def assessment(self, job: "Job") -> Assessment: ...


class Job:
    """One recording to work on, with the costly things that go with it fetched on demand.

    An analysis covers `start_s` to `end_s`: the whole recording, a selection or one beat. The
    recording itself is never cut, so times keep their origin. Other kinds always get the whole.
    To test a plugin, make `Job(recording, marks)`. Members that docs/reference/plugins.md does not
    list are the workstation's side of it, and not part of the contract.
    """

    default_assessor: ClassVar[Assessing]

    def __init__(
        self,
        recording: Recording,
        marks: Marks | Callable[[], Marks] = Marks,
        *,
        start_s: float = 0.0,
        end_s: float | None = None,
        own_marks: Callable[[], Marks] = Marks,
        other_sites: Callable[[], Sequence["Job"]] = tuple,
        on_progress: Callable[[float], None] | None = None,
        assessor: Assessing | None = None,
    ) -> None:
        self.recording = recording
        self.end_s = recording.duration_s if end_s is None else min(end_s, recording.duration_s)
        self.start_s = max(start_s, 0.0)
        if not self.start_s < self.end_s:
            raise InputError(
                f"no sound lies from {start_s:g} s on: the recording, or the selection, "
                f"ends at {self.end_s:g} s"
            )
        self.warnings: list[str] = []
        self._marks = marks
        self._own_marks = own_marks
        self._other_sites = other_sites
        self._on_progress = on_progress
        self._assessor = assessor or self.default_assessor
        self._tells_of_noise = True

    def marks(self) -> Marks:
        """Return the working marks that overlap the span, segmenting first if need be."""
        return self.all_marks().between(self.start_s, self.end_s)

    def beats(self, at_least: int = 1, *, keep_noisy: bool = False) -> tuple[Beat, ...]:
        """Return the beats whose S1 is centred in the span; too few is nothing to measure.

        Those that a noise mark reaches into are left out, with a warning, unless `keep_noisy`.
        """
        in_span = [
            beat
            for beat in self.all_marks().beats()
            if self.start_s <= beat.s1.centre_s < self.end_s
        ]
        beats = tuple(beat for beat in in_span if keep_noisy or not beat.in_noise)
        if (left_out := len(in_span) - len(beats)) and self._tells_of_noise:
            self.warn(f"beats left out as marked noise: {left_out} of {len(in_span)}")
        if len(beats) < at_least:
            raise NothingToMeasureError(
                f"needs {at_least} beats, but found {len(beats)}" if beats else "no beats found"
            )
        return beats

    def noise(self) -> Marks:
        """Return all the recording's noise marks, without segmenting.

        Until something has asked for marks or beats, they are a person's own alone.
        """
        return (self._marks if isinstance(self._marks, Marks) else self._own_marks()).noise

    def audibility(self) -> Finding:
        """Return whether the heart can be heard well enough in the span to judge it."""
        return self._assessor.audibility(self)

    def assessment(self) -> Assessment:
        """Return what the detectors find in the span, under whatever a person has decided."""
        return self._assessor.assessment(self)

    def side_channel(self, name: str) -> Recording:
        """Return the "ecg" or the "pulse", or tell the user how to supply it."""
        if name not in self.recording.side_channels:
            raise InputError(
                f"needs {_SIDE_CHANNEL_NAMES.get(name, name)}: open a WFDB record that has one, "
                f"or name its channel with --{name}-channel"
            )
        return self.recording.side_channels[name]

    def other_sites(self) -> Sequence["Job"]:
        """Return a job for each other recording of the session; none for a loose file."""
        return self._other_sites()

    def progress(self, share_done: float) -> None:
        """Tell the user how far the work is, from 0 to 1."""
        if self._on_progress:
            self._on_progress(share_done)

    def warn(self, message: str, *, where: Sequence[tuple[float, float]] = ()) -> None:
        """Tell the user something about the result, once.

        `where` holds the start and end, in seconds, of each stretch that it is about. The message
        then names them, and the app shades them in a denoiser's or a canceller's sound.
        """
        if len(where):
            message = Caveat.of(message, where)
        if message not in self.warnings:
            self.warnings.append(message)

    @property
    def has_marks(self) -> bool:
        """Whether the marks are at hand, so that asking for them segments nothing."""
        return isinstance(self._marks, Marks)

    def for_detectors(self, marks: Marks, assessor: Assessing) -> "Job":
        """Return a job on the same span that keeps its own warnings, and none about noise."""
        job = copy(self)
        job.warnings, job._marks, job._assessor, job._tells_of_noise = [], marks, assessor, False
        job._other_sites = tuple
        return job

    def widened(self, least_s: float) -> "Job":
        """Return the same job on a span at least this long, as far as the recording allows."""
        job, duration_s = copy(self), self.recording.duration_s
        if (lacking_s := least_s - (self.end_s - self.start_s)) > 0:
            job.start_s = max(min(self.start_s - lacking_s / 2, duration_s - least_s), 0)
            job.end_s = min(job.start_s + least_s, duration_s)
        job._marks = self.all_marks()
        return job

    def all_marks(self) -> Marks:
        """Return the working marks of the whole recording, segmenting first if need be."""
        if not isinstance(self._marks, Marks):
            self._marks = self._marks()
        return self._marks
