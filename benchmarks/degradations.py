"""The same sound after a gate, a codec or clipping, and in other forms that should not matter."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import numpy as np
from scipy import ndimage

from hsaudio.dsp import resample
from hsaudio.formats.audio import read_audio
from hsaudio.plugin import Recording

Change = Callable[[Recording], Recording]

_CODED_RATE_HZ, _BITS_PER_S = 16_000, 24_000


def _gated(recording: Recording) -> Recording:
    """Mute the quieter 60% of the time."""
    samples = recording.samples - recording.samples.mean()
    level = ndimage.uniform_filter1d(np.abs(samples), round(0.02 * recording.rate_hz))
    return recording.with_samples(samples * (level > np.quantile(level, 0.6)))


def _clipped(recording: Recording) -> Recording:
    samples = recording.samples - recording.samples.mean()
    return recording.with_samples(np.clip(10 * samples / np.abs(samples).max(), -1, 1))


def _coded(codec: str, suffix: str, recording: Recording) -> Recording:
    samples = resample(recording.samples, recording.rate_hz, _CODED_RATE_HZ).astype(np.float32)
    frame = av.AudioFrame.from_ndarray(0.5 * samples[None], format="fltp", layout="mono")
    frame.sample_rate, frame.pts = _CODED_RATE_HZ, 0
    with TemporaryDirectory() as folder:
        path = Path(folder, f"coded{suffix}")
        with av.open(path, "w") as file:
            stream = file.add_stream(codec, _CODED_RATE_HZ, layout="mono", bit_rate=_BITS_PER_S)
            assert isinstance(stream, av.AudioStream)
            file.mux([*stream.encode(frame), *stream.encode(None)])
        return read_audio(path)


def _at_rate(rate_hz: int, recording: Recording) -> Recording:
    return Recording(resample(recording.samples, recording.rate_hz, rate_hz), rate_hz)


def _quiet(recording: Recording) -> Recording:
    return recording.with_samples(np.round(recording.samples * 10 ** (-30 / 20) * 2**15) / 2**15)


HARMS: dict[str, Change] = {
    "Noise gate": _gated,
    "AAC, 24 kbit/s": partial(_coded, "aac", ".m4a"),
    "Clipped by 20 dB": _clipped,
}
OTHER_FORMS: dict[str, Change] = {
    "At 2 kHz": partial(_at_rate, 2000),
    "At 44.1 kHz": partial(_at_rate, 44_100),
    "Inverted": lambda recording: recording.with_samples(-recording.samples),
    "30 dB quieter, in 16 bits": _quiet,
}
