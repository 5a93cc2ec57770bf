"""Looks for a fourth heart sound before each S1."""

from dataclasses import dataclass, replace

import numpy as np

from hsaudio.dsp import to_db
from hsaudio.plugin import Analysis, Beat, Column, Job, Mark, Recording, Report
from hsaudio_plugins._maths.beats.excerpts import excerpt
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins.analysis._tables import BEAT, beat_table
from hsaudio_plugins.analysis._wording import sentence

_RATE_HZ, _LOW_HZ = 1000, 20


@dataclass(frozen=True)
class S4(Analysis):
    """Finds a low sound that comes just before S1, beat after beat."""

    question = "Is there an extra sound?"
    header = (
        BEAT,
        Column("found"),
        Column("s4_s", 3, heading="S4 s"),
        Column("lead_ms", 0, heading="before S1 ms", trend=True),
        Column("level_db", 1, heading="to S1 dB", trend=True),
        Column("score", 2, trend=True),
    )

    def run(self, job: Job) -> Report:
        beats, finding = job.beats(), job.assessment()["s4"]
        # The sound ends the diastole of the beat before.
        earlier = {beat.number - 1 for beat in beats}
        finding = replace(finding, evidence=[e for e in finding.evidence if e.beat in earlier])
        scores, marks = finding.scores, finding.marks
        rows = []
        for beat in beats:
            before = beat.number - 1
            row: dict[str, object] = {}
            if finding.verdict != "unknown" and before in scores:
                row = {"found": before in marks, "score": scores[before]}
            if mark := marks.get(before):
                row |= _measures(job.recording, beat, mark)
            rows.append(row)
        return Report(
            beat_table("Fourth sound", self.header, beats, rows),
            notes=sentence("An S4", finding),
            highlights=marks.values(),
        )


def _measures(recording: Recording, beat: Beat, s4: Mark) -> dict[str, float]:
    s4_peak, s1_peak = (
        float(np.abs(excerpt(recording, sound_span(mark), _RATE_HZ, _LOW_HZ)).max())
        for mark in (s4, beat.s1)
    )
    return {
        "s4_s": s4.centre_s,
        "lead_ms": 1000 * (beat.s1.centre_s - s4.centre_s),
        "level_db": to_db(s4_peak) - to_db(s1_peak),
    }
