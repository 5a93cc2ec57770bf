"""The default segmenter. docs/methods/models.md describes the network and its decoder."""

from dataclasses import dataclass

from hsaudio.plugin import Job, Marks, Segmenter, option
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins._networks.heartbeat.marking import confident_marks


@dataclass(frozen=True)
class Learned(Segmenter):
    """A small network and a duration model: the most accurate, and silent where no heart is."""

    anyway: bool = option(False, "Mark beats throughout, even where no heart is heard.")

    def run(self, job: Job) -> Marks:
        return confident_marks(listen(job.recording), anyway=self.anyway)
