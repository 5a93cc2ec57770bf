"""The player that the app and `hsaudio play` use, wherever the sound comes out."""

import os
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from hsaudio.audio.playback.controls import Controls, Playhead, Transport
from hsaudio.audio.playback.level_matching import (
    CEILING,
    Loudness,
    loudness_within,
    matching_gain,
    reference_gain,
)
from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.mixing import Mix, MixedTrack
from hsaudio.audio.playback.tracks import RecordingTrack, Track
from hsaudio.audio.remote.links import is_under_ssh, own_sockets
from hsaudio.audio.remote.protocol import SOCKET_VARIABLE
from hsaudio.audio.remote.speaker_client import SpeakerClient, connect_to_child, connect_to_sockets
from hsaudio.dsp import to_db
from hsaudio.model import Floats, HsaudioError, Recording
from hsaudio.model.spans import Span

PLAIN_SSH_ADVICE = "Plain ssh carries no sound: connect with `hsaudio ssh HOST` instead"
_MIXES_KEPT = 3


class _Version(NamedTuple):
    track: RecordingTrack
    loudness: Loudness


class Player:
    """Plays any version of a recording at one playhead.

    Only `connect` and `close` block. Before `connect` has succeeded, `play` does nothing and all
    else is remembered. A `transport` that is passed in takes the place of the usual routes.
    """

    def __init__(self, device: str | None = None, *, transport: Transport | None = None) -> None:
        self.gain_db = 0.0  # of the selected version, relative to the original
        self._device = device
        self._transport = transport
        self._route_form = "{}"
        self._sockets: list[Path] = []  # those there were to choose from
        self._controls = Controls()
        self._selected: tuple[Recording, Recording] | None = None
        self._versions: WeakKeyDictionary[Recording, _Version] = WeakKeyDictionary()
        self._parts: WeakKeyDictionary[Recording, tuple[Loudness, Loudness]] = WeakKeyDictionary()
        self._mix: Mix | None = None
        self._mixed: dict[tuple[Recording, Mix, float], MixedTrack] = {}
        self._advice: str | None = None
        self._closed = False
        self._lock = threading.Lock()

    @property
    def is_connected(self) -> bool:
        """Whether the sound has a way, and no newer `hsaudio ssh` offers a better one."""
        if isinstance(self._transport, SpeakerClient):
            return self._transport.is_alive and own_sockets()[:1] == self._sockets[:1]
        return self._transport is not None

    def connect(self) -> None:
        """Find a way for the sound, anew if it was lost, or raise HsaudioError with the fix."""
        if self.is_connected:
            return
        former = self._transport
        transport = self._open()
        unused: Transport | None = transport
        with self._lock:
            if not self._closed and self._transport is former:
                paused = Playhead(self._controls.playhead.move + 1, False, self.position_s)
                self._controls = replace(self._controls, playhead=paused)
                self._transport, unused = transport, former
                transport.follow(self._controls)
        if unused:
            unused.close()

    def _open(self) -> Transport:
        sockets = own_sockets()
        if sockets or os.environ.get(SOCKET_VARIABLE):
            transport = connect_to_sockets(sockets)
            self._sockets, self._route_form = sockets, "{} via ssh"
            return transport
        self._sockets = []
        if not is_under_ssh():
            return connect_to_child(self._device)
        try:
            transport = connect_to_child(self._device)
        except HsaudioError as error:
            raise HsaudioError(PLAIN_SSH_ADVICE) from error
        self._route_form, self._advice = "{} on the server", PLAIN_SSH_ADVICE
        return transport

    @property
    def route(self) -> str:
        """A few words on where the sound goes."""
        return self._route_form.format(self._transport.route) if self._transport else "no sound"

    @property
    def playing(self) -> bool:
        return self._playhead.playing

    @property
    def position_s(self) -> float:
        """The time in the recording that is audible now."""
        return self._playhead.position_s

    @property
    def dropouts(self) -> int:
        """How often the sound has broken off."""
        return self._transport.dropouts if self._transport else 0

    def select(
        self,
        track: Recording,
        reference: Recording,
        within: Span | None = None,
        mix: Mix | None = None,
    ) -> None:
        """Crossfade to a version at the same sample. A new reference is a new file, paused at 0.

        A version that has sound only `within` a span is matched to the reference's level there.
        Levels are matched before the `mix`, so that muting one part makes no other louder.
        """
        playhead = self._controls.playhead
        if self._selected is None or reference is not self._selected[1]:
            playhead = Playhead(playhead.move + 1)
            self._controls = replace(self._controls, spans_s=())
            self._mixed.clear()
        self._selected, self._mix = (track, reference), mix
        if within and track not in self._parts:
            self._parts[track] = loudness_within(track, reference, within)
        gain = self._match_level(self._controls.listening)
        self._change(track=self._track(gain), gain=gain, playhead=playhead)

    def listen(self, listening: Listening) -> None:
        """Change how the sound is heard, from now on."""
        gain = self._match_level(listening)
        self._change(listening=listening, gain=gain, track=self._track(gain))

    def play(self, from_s: float) -> None:
        """Play from a time, to the end or round the loop."""
        self._move(from_s, playing=self._transport is not None)

    def pause(self) -> None:
        """Stop at what is audible now."""
        self._move(self.position_s, playing=False)

    def seek(self, time_s: float) -> None:
        """Move the playhead. While paused, this also fetches the sound there ahead of need."""
        self._move(time_s, playing=self.playing)

    def loop(self, spans: Sequence[tuple[float, float]]) -> None:
        """Play these spans in turn, over and over. With none, play on to the end."""
        self._change(spans_s=tuple(spans))

    def play_live(self, block: Floats, rate_hz: int) -> None:
        """While paused, play sound as it comes, from any thread. An empty block ends it."""
        if transport := self._transport:
            transport.play_live(block, rate_hz)

    def take_problem(self) -> str | None:
        """Return, once, what the listener should know, such as why playback has paused."""
        advice, self._advice = self._advice, None
        return advice or (self._transport.take_problem() if self._transport else None)

    def close(self) -> None:
        """Stop the sound and let go of the device, for good."""
        with self._lock:
            transport, self._transport, self._closed = self._transport, None, True
        if transport:
            transport.close()

    @property
    def _playhead(self) -> Playhead:
        asked = self._controls.playhead
        if self._transport is None:
            return asked._replace(playing=False)
        heard = self._transport.playhead
        return heard if heard.move == asked.move else asked

    def _version(self, recording: Recording) -> _Version:
        if recording not in self._versions:
            loudness = Loudness.of(recording)
            track = RecordingTrack(recording, loudness.offset)
            self._versions[recording] = _Version(track, loudness)
        return self._versions[recording]

    def _track(self, gain: float) -> Track | None:
        if self._selected is None:
            return None
        recording = self._selected[0]
        version = self._version(recording)
        if self._mix is None:
            return version.track
        # The speaker still has the sound of the last few, so a return to one is instant.
        key = recording, self._mix, CEILING / gain
        mixed = self._mixed.pop(key, None) or MixedTrack(
            recording, version.loudness.offset, *key[1:]
        )
        self._mixed = dict([*self._mixed.items(), (key, mixed)][-_MIXES_KEPT:])
        return mixed

    def _match_level(self, listening: Listening) -> float:
        if self._selected is None:
            return 1.0
        track, reference = (self._version(recording).loudness for recording in self._selected)
        gain = matching_gain(track, reference, listening, self._parts.get(self._selected[0]))
        self.gain_db = to_db(gain)
        return gain * reference_gain(reference)

    def _move(self, time_s: float, *, playing: bool) -> None:
        if track := self._controls.track:
            time_s = min(max(time_s, 0.0), track.duration_s)
            self._change(playhead=Playhead(self._controls.playhead.move + 1, playing, time_s))

    def _change(self, **changes: Any) -> None:  # noqa: ANN401
        with self._lock:
            controls = replace(self._controls, **changes)
            if controls != self._controls:
                self._controls = controls
                if self._transport:
                    self._transport.follow(controls)
