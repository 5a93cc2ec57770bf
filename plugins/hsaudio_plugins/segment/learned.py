"""The default segmenter. docs/methods/models.md describes the network and its decoder."""

from dataclasses import dataclass

from hsaudio.plugin import Job, Marks, Segmenter
from hsaudio_plugins._networks.listener.marking import confident_marks
from hsaudio_plugins._networks.listener.network import listen


@dataclass(frozen=True)
class Learned(Segmenter):
    """A small network and a duration model: the most accurate, and silent where no heart is."""

    def run(self, job: Job) -> Marks:
        return confident_marks(listen(job.recording))
