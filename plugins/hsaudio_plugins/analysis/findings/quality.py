"""Whether a recording is fit to measure, and if not, why."""

from dataclasses import dataclass

from hsaudio.plugin import Analysis, Column, Job, Report, Table


@dataclass(frozen=True)
class Quality(Analysis):
    """Good, fair or unusable, and why: clipping, noise, too short or no heart found."""

    question = "How good is the recording?"
    header = (
        Column("quality"),
        Column("reason"),
        Column("duration_s", 1, heading="s"),
        Column("beats"),
        Column("sure_beats", heading="sure"),
        Column("heart_share", 2, heading="with beats"),
        Column("clipped_share", 3, heading="clipped"),
        Column("mark_confidence", 2, heading="confidence"),
        Column("doubt", 2),
    )

    def run(self, job: Job) -> Report:
        measures = job.audibility().descriptors
        row = [measures.get(column.name) for column in self.header]
        return Report(Table("Quality", self.header, [row]))
