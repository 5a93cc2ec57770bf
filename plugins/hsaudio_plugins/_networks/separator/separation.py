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
from hsaudio_plugins._networks.separator.network import RATE_HZ, SHORT, separate, spectra
from hsaudio_plugins._networks.separator.safety_net import FRAME_S, Frames, guarded
from hsaudio_plugins._weights.files import load_weights

Span = tuple[float, float]

_BLOCK_S = 10.24
# The network knows a heart by its repeating, and takes a lone beat for a knock.
SHORTEST_S = 2
_TOP_BAND = slice(SHORT * 600 // RATE_HZ, SHORT * 900 // RATE_HZ)


def heart_alone(job: Job) -> Floats:
    """Return the heart. Above the network's band, sound passes as far as it does just below."""
    unrecognised: list[Span] = []
    hidden: list[Span] = []

    def heart(block: _Block) -> Floats:
        mixture = block.mixture()
        separated, _ = separate(mixture, block.sounds, load_weights("separator"))
        result = guarded(mixture, separated, block.sounds.times_s)
        unrecognised.extend(block.spans_s(result.unrecognised))
        hidden.extend(block.spans_s(result.hidden))
        return block.with_treble(result.sound)

    sound = _by_block(job, heart)
    if unrecognised:
        job.warn("no heart was recognised, so noise was only gently reduced", where=unrecognised)
    if hidden:
        job.warn("noise hides the heart, and was only turned down", where=hidden)
    return sound


def all_but_heart(job: Job) -> Floats:
    """Return the sound without the heart. Nothing above the network's band is touched."""

    def rest(block: _Block) -> Floats:
        mixture = block.mixture()
        _, separated = separate(mixture, block.sounds, load_weights("separator"))
        return block.samples - block.at_own_rate(mixture - separated)

    return _by_block(job, rest)


class _Block:
    """Some seconds of a recording, with the heart sounds in and around them."""

    def __init__(self, recording: Recording, span: slice, sounds: SoundTimes) -> None:
        self.samples, self._rate_hz = recording.samples[span], recording.rate_hz
        self._start_s, self._end_s = span.start / self._rate_hz, span.stop / self._rate_hz
        self.sounds = sounds.around(self._start_s, self._end_s)
        self._centred = self.samples - self.samples.mean(dtype=float)
        self._low = resample(self._centred, self._rate_hz, RATE_HZ)

    def mixture(self) -> Floats:
        """Return the sound at the network's rate, without mains hum."""
        return self._low - mains_hum(self._low, RATE_HZ)

    def at_own_rate(self, sound: Floats) -> Floats:
        return resample(sound, RATE_HZ, self._rate_hz, length=len(self.samples))

    def with_treble(self, heart: Floats) -> Floats:
        """Return the heart at the recording's rate, with its share of what the network lacks."""
        result = self.at_own_rate(heart)
        if self._rate_hz <= RATE_HZ:
            return result
        high = self._centred - self.at_own_rate(self._low)
        shares = np.minimum(_top_level(heart) / (_top_level(self._low) + 1e-30), 1)
        frames = np.arange(len(high)) / (self._rate_hz * FRAME_S) - 0.5
        return np.asarray(result + high * np.interp(frames, np.arange(len(shares)), shares))

    def spans_s(self, frames: Frames) -> list[Span]:
        """Return the runs of some frames, in the recording's own time."""
        edges = np.flatnonzero(np.diff(frames, prepend=False, append=False))
        edges_s = np.minimum(self._start_s + edges * FRAME_S, self._end_s).tolist()
        return list(zip(edges_s[::2], edges_s[1::2], strict=True))


def _by_block(job: Job, process: Callable[[_Block], Floats]) -> Floats:
    recording = job.recording
    if recording.duration_s < SHORTEST_S:
        raise NothingToMeasureError(f"needs {SHORTEST_S} s of sound to tell a heart from noise")
    sounds, size = SoundTimes.of(_own_marks(recording)), round(_BLOCK_S * recording.rate_hz)
    return in_spans(
        len(recording.samples),
        lambda span: process(_Block(recording, span, sounds)),
        size,
        job.progress,
    )


def _own_marks(recording: Recording) -> Marks:
    """The working marks will not do: where they stop or lack S2, a heart would be muted."""
    try:
        return mark_sounds(find_beats(listen(recording)))
    except NothingToMeasureError:  # Silence has no beats, and is no error here.
        return Marks()


def _top_level(sound: Floats) -> Floats:
    return np.asarray(np.linalg.norm(spectra(sound, SHORT)[:, _TOP_BAND], axis=1))
