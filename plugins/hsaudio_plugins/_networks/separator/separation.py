"""Runs the separator on sound of any rate and length."""

from collections.abc import Callable

import numpy as np

from hsaudio.dsp import resample
from hsaudio.plugin import Floats, Job, Marks, NothingToMeasureError, Recording
from hsaudio_plugins._maths.denoising.blocks import in_spans
from hsaudio_plugins._maths.denoising.mains import mains_hum
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins._networks.heartbeat.marking import mark_sounds
from hsaudio_plugins._networks.separator.cycle import SoundTimes
from hsaudio_plugins._networks.separator.network import HOP, RATE_HZ, SHORT, separate, spectra
from hsaudio_plugins._weights.files import load_weights

_BLOCK_S = 10.24
# The network knows a heart by its repeating, and takes a lone beat for a knock.
SHORTEST_S = 2
_TOP_BAND = slice(SHORT * 600 // RATE_HZ, SHORT * 900 // RATE_HZ)


def heart_alone(job: Job) -> Floats:
    """Return the heart. Above the network's band, sound passes as far as it does just below."""
    return _by_block(job, _heart)


def all_but_heart(job: Job) -> Floats:
    """Return the sound without the heart. Nothing above the network's band is touched."""
    return _by_block(job, _rest)


def _by_block(job: Job, process: Callable[[Floats, int, SoundTimes], Floats]) -> Floats:
    if job.recording.duration_s < SHORTEST_S:
        raise NothingToMeasureError(f"needs {SHORTEST_S} s of sound to tell a heart from noise")
    samples, rate_hz = job.recording.samples, job.recording.rate_hz
    sounds = SoundTimes.of(_own_marks(job.recording))

    def with_its_marks(span: slice) -> Floats:
        near = sounds.around(span.start / rate_hz, span.stop / rate_hz)
        return process(samples[span], rate_hz, near)

    return in_spans(len(samples), with_its_marks, round(_BLOCK_S * rate_hz), job.progress)


def _own_marks(recording: Recording) -> Marks:
    """The working marks will not do: where they stop or lack S2, a heart would be muted."""
    try:
        return mark_sounds(find_beats(listen(recording)))
    except NothingToMeasureError:  # Silence has no beats, and is no error here.
        return Marks()


def _heart(block: Floats, rate_hz: int, sounds: SoundTimes) -> Floats:
    centred = block - block.mean(dtype=float)
    low = resample(centred, rate_hz, RATE_HZ)
    heart, _ = separate(low - mains_hum(low, RATE_HZ), sounds, load_weights("separator"))
    result = resample(heart, RATE_HZ, rate_hz, length=len(block))
    if rate_hz <= RATE_HZ:
        return result
    high = centred - resample(low, RATE_HZ, rate_hz, length=len(block))
    shares = np.minimum(_top_level(heart) / (_top_level(low) + 1e-30), 1)
    frames = np.arange(len(block)) * (RATE_HZ / rate_hz / HOP) - 0.5
    return np.asarray(result + high * np.interp(frames, np.arange(len(shares)), shares))


def _rest(block: Floats, rate_hz: int, sounds: SoundTimes) -> Floats:
    low = resample(block - block.mean(dtype=float), rate_hz, RATE_HZ)
    mixture = low - mains_hum(low, RATE_HZ)
    _, rest = separate(mixture, sounds, load_weights("separator"))
    return block - resample(mixture - rest, RATE_HZ, rate_hz, length=len(block))


def _top_level(sound: Floats) -> Floats:
    return np.asarray(np.linalg.norm(spectra(sound, SHORT)[:, _TOP_BAND], axis=1))
