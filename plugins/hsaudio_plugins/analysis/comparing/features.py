"""The numbers that classifiers learn from."""

import pkgutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hsaudio.plugin import Analysis, Column, Job, NothingToMeasureError, Report, Table, option
from hsaudio_plugins._features.cycles import Cycle, cycles
from hsaudio_plugins._features.families import Family
from hsaudio_plugins._maths.beats.excerpts import with_progress, without_noise
from hsaudio_plugins._networks.listener.embedding import embedding, embedding_names
from hsaudio_plugins.analysis._tables import BEAT

# Named, not imported: the theses' sets need SciPy, which is slow to load.
_THESES = {
    "pedrosa": "pedrosa:PEDROSA",
    "ahlstrom": "ahlstrom:AHLSTROM",
    "bentley-morphology": "bentley:BENTLEY_MORPHOLOGY",
    "bentley-dwt": "bentley:BENTLEY_DWT",
}


@dataclass(frozen=True)
class Features(Analysis):
    """A set of features for classifiers: our network's embedding, or one of the theses' sets."""

    question = "For research"

    set: Literal["embedding", "pedrosa", "ahlstrom", "bentley-morphology", "bentley-dwt"] = option(
        "embedding", "The set of features."
    )
    per_beat: bool = option(
        False, "Give each beat's row, not the mean; the embedding has only one."
    )
    most_beats: int = option(12, "Measure this many beats at most, evenly spread.", low=1)
    ecg: Literal["auto", "always", "never"] = option(
        "auto", "Whether Bentley's sets use an ECG; always keeps its columns even without one."
    )

    def run(self, job: Job) -> Report:
        try:
            return Report(self._embedding(job) if self.set == "embedding" else self._thesis(job))
        except NothingToMeasureError as reason:
            # The columns depend on the set, so `header` cannot keep them.
            job.warn(f"features: {reason}")
            return Report(Table(self._title, self._columns(job)))

    @property
    def _title(self) -> str:
        return f"Features: {self.set}"

    def _families(self) -> Sequence[Family]:
        families: Sequence[Family] = pkgutil.resolve_name(
            f"hsaudio_plugins._features.{_THESES[self.set]}"
        )
        return families

    def _columns(self, job: Job) -> list[Column]:
        if self.set == "embedding":
            return [Column(name) for name in embedding_names()]
        names = [name for family in self._families() for name in family.names]
        if self.ecg == "always" or self._uses_ecg(job):
            names += [name for family in self._families() for name in family.ecg_names]
        columns = [Column(name) for name in names]
        return [BEAT, *columns] if self.per_beat else columns

    def _uses_ecg(self, job: Job) -> bool:
        is_wanted = self.ecg != "never" and self.set.startswith("bentley")
        return is_wanted and "ecg" in job.recording.side_channels

    def _cycles(self, job: Job) -> list[Cycle]:
        chosen = cycles(job, self.most_beats)
        if not self._uses_ecg(job):
            return chosen
        from hsaudio_plugins._maths.beats.landmarks import ecg_landmarks_s  # needs SciPy

        landmarks_s = ecg_landmarks_s(job, [cycle.beat for cycle in chosen])
        return [
            replace(cycle, r_peak_s=r_peak_s - cycle.start_s, t_wave_s=t_wave_s - cycle.start_s)
            for cycle, (r_peak_s, t_wave_s) in zip(chosen, landmarks_s.tolist(), strict=True)
        ]

    def _embedding(self, job: Job) -> Table:
        recording = without_noise(job)
        if len(span := recording.between(job.start_s, job.end_s)) < len(recording.samples):
            recording = recording.with_samples(span if span.size else [0])
        return Table(self._title, self._columns(job), [embedding(recording).tolist()])

    def _thesis(self, job: Job) -> Table:
        chosen, families = self._cycles(job), self._families()
        count = len(self._columns(job)) - self.per_beat
        rows = [
            np.concatenate([np.ravel(family.measure(cycle)) for family in families])[:count]
            for cycle in with_progress(job, chosen)
        ]
        if not self.per_beat:
            means = np.ma.masked_invalid(rows).mean(axis=0).filled(np.nan)
            return Table(self._title, self._columns(job), [means.tolist()])
        return Table(
            self._title,
            self._columns(job),
            ([cycle.beat.number, *row.tolist()] for cycle, row in zip(chosen, rows, strict=True)),
            times_s=(cycle.beat.s1.centre_s for cycle in chosen),
        )
