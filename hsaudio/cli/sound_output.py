"""Sending sound to a device or a pipe."""

import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hsaudio.audio.pcm import open_wav, to_pcm
from hsaudio.audio.playback.clip import CLIP_RATE_HZ, Clip
from hsaudio.audio.playback.level_matching import CEILING, Loudness, matching_gain, reference_gain
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.mixing import MixedTrack
from hsaudio.audio.player import Player
from hsaudio.cli.messages import say, say_warnings
from hsaudio.model import Floats, HsaudioError

_POLL_S = 0.05
_DRAIN_S = 0.15  # some drivers understate their latency
_PIPE_BLOCK = 2**16


def play_clip(player: Player, clip: Clip) -> None:
    """Play a clip of one span to its end."""
    clip = _cut(clip)
    if advice := player.take_problem():
        say_warnings([advice])
    player.select(clip.track, clip.reference, clip.within)
    player.listen(clip.listening)
    once_s = clip.track.duration_s / clip.listening.speed
    if sys.stderr.isatty():
        length = f"{clip.repeats * once_s:.1f} s"
        say(f"playing {length} on {player.route}, gain {player.gain_db:+.1f} dB")
    player.loop([(0, clip.track.duration_s)] * (clip.repeats > 1))
    player.play(0)
    last_pass_s = time.monotonic() + (clip.repeats - 0.5) * once_s
    while player.playing:
        time.sleep(_POLL_S)
        if time.monotonic() > last_pass_s:
            player.loop(())
    if problem := player.take_problem():
        raise HsaudioError(problem)
    time.sleep(_DRAIN_S)


def stream_clip(clip: Clip) -> None:
    """Write a clip of one span to stdout as WAV."""
    if clip.repeats == 1 and clip.listening == Listening(clip.listening.level_match):
        _stream_unshaped(_cut(clip))
    else:
        say_warnings(clip.warnings)
        _stream(clip.blocks(), CLIP_RATE_HZ, clip.length)


def _cut(clip: Clip) -> Clip:
    """Return the clip's one span as a recording of its own, at whose end a player stops."""
    ((start_s, end_s),) = clip.spans_s
    track, reference = (
        whole.with_samples(whole.between(start_s, end_s)) for whole in (clip.track, clip.reference)
    )
    ticks_s = tuple(tick_s - start_s for tick_s in clip.listening.ticks_s)
    listening = replace(clip.listening, ticks_s=ticks_s)
    from_s, to_s = np.clip(clip.within or (0, 0), start_s, end_s) - start_s
    within = (from_s, to_s) if track.between(from_s, to_s).size else None
    cut = Clip(track, reference, listening, (), clip.repeats, within)
    if clip.mix is None:
        return cut
    # The level is matched before the mix, which takes its background from beyond the span too.
    loudness, wanted = Loudness.of(track), Loudness.of(reference)
    gain = matching_gain(loudness, wanted, listening, cut.parts)
    ceiling = CEILING / gain / reference_gain(wanted)
    mixed, first = (
        MixedTrack(clip.track, loudness.offset, clip.mix, ceiling),
        clip.track.index_at(start_s),
    )
    edges = [*range(first, first + len(track.samples), _PIPE_BLOCK), first + len(track.samples)]
    samples = gain * np.concatenate([mixed.read(*block) for block in pairwise(edges)])
    unmatched = replace(listening, level_match=False)
    return replace(cut, track=track.with_samples(samples), listening=unmatched)


def _stream_unshaped(clip: Clip) -> None:
    """Write the samples themselves, at their own rate."""
    samples = clip.track.samples
    gain = matching_gain(
        Loudness.of(clip.track), Loudness.of(clip.reference), clip.listening, clip.parts
    )
    gain /= max(gain * float(max(samples.max(), -samples.min())), 1)
    blocks = (gain * samples[at : at + _PIPE_BLOCK] for at in range(0, len(samples), _PIPE_BLOCK))
    _stream(blocks, clip.track.rate_hz, len(samples))


def _stream(blocks: Iterable[Floats], rate_hz: int, length: int) -> None:
    wav = open_wav(sys.stdout.buffer, rate_hz, 2, length)
    try:
        for block in blocks:
            wav.writeframesraw(to_pcm(block, 2))
    finally:
        with suppress(OSError):  # cut short, it would seek back to correct the length
            wav.close()
