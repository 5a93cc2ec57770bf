"""The sound itself, with its marks and what was recorded beside it."""

from dataclasses import dataclass, replace

import numpy as np

from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Axis,
    Curve,
    Image,
    Job,
    Marks,
    NothingToMeasureError,
    Plot,
    Recording,
    Report,
    option,
)
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS
from hsaudio_plugins.analysis._time_frequency import TimeFrequency

_MOST_POINTS = 20_000
_HEADROOM = 0.16  # of the range, for the marks' names
_SIDE_CHANNEL_TITLES = {"ecg": "ECG", "pulse": "Pulse"}


@dataclass(frozen=True)
class Waveform(Analysis):
    """The sound with its marks, and any ECG or pulse, on one time axis."""

    question = "What does it look like?"

    spectrogram: bool = option(False, "Draw the spectrogram below.")
    labels: bool = option(True, "Shade and name the marks.")

    def run(self, job: Job) -> Report:
        if not job.recording.between(job.start_s, job.end_s).size:
            raise NothingToMeasureError("the selection holds no sample")
        marks = job.marks() if self.labels else Marks()
        below: list[Plot | Image] = [
            Plot(title, [_curve(title, channel, job)], TIME_AXIS, Axis("amplitude"))
            for name, title in _SIDE_CHANNEL_TITLES.items()
            if (channel := job.recording.side_channels.get(name))
        ]
        if self.spectrogram:
            try:
                below.append(replace(TimeFrequency(job, "stft").magnitude(), title="Spectrogram"))
            except NothingToMeasureError as reason:
                job.warn(f"no spectrogram: {reason}")
        sound = _curve("Sound", job.recording, job)
        return Report(Plot("Sound", [sound], TIME_AXIS, _with_headroom(sound), marks=marks), *below)


def _curve(name: str, channel: Recording, job: Job) -> Curve:
    """Return the samples in the span or, of too many, the lowest and highest of each group."""
    samples = channel.between(job.start_s, job.end_s)
    kept = np.arange(min(len(samples), _MOST_POINTS))
    if len(samples) > _MOST_POINTS:
        size = -(-2 * len(samples) // _MOST_POINTS)
        groups = np.pad(samples, (0, -len(samples) % size), mode="edge").reshape(-1, size)
        extremes = np.stack([groups.argmin(axis=1), groups.argmax(axis=1)])
        kept = np.unique(extremes + size * np.arange(len(groups)))
    return Curve(name, (channel.index_at(job.start_s) + kept) / channel.rate_hz, samples[kept])


def _with_headroom(sound: Curve) -> Axis:
    low, high = float(sound.y.min()), float(sound.y.max())
    room = _HEADROOM * (high - low) or 1.0
    return replace(AMPLITUDE_AXIS, limits=(low - room, high + room))
