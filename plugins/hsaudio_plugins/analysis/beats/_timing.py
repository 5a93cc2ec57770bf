"""The timing map of the span that an analysis was asked about."""

from collections.abc import Sequence

from hsaudio.plugin import Job
from hsaudio_plugins._maths.beats.excerpts import without_noise
from hsaudio_plugins._segmenters.arrivals.features import even_wigner
from hsaudio_plugins._segmenters.arrivals.timing import Remedy, Timing, find_timing
from hsaudio_plugins._segmenters.sounds import Loudness


def span_timing(job: Job, other_sites: Sequence[Job], remedy: Remedy = "least-peak") -> Timing:
    """Return the timing of the job's span, joined with that of whole other recordings."""
    first = min(job.recording.index_at(job.start_s), len(job.recording.samples) - 1)
    last = max(job.recording.index_at(job.end_s), first + 1)
    # This refuses steady noise, whose map would peak by chance.
    Loudness(job.recording.with_samples(job.recording.samples[first:last]))
    span = job.recording.with_samples(without_noise(job).samples[first:last])
    return find_timing(
        even_wigner(span), [Job(without_noise(site)) for site in other_sites], remedy
    )
