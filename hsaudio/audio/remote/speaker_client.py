"""The player's end of a connection to a speaker, which is a child process or across SSH."""

import socket
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import IO
from weakref import WeakKeyDictionary

import numpy as np

from hsaudio.audio.devices.children import CRASHED, end_child, start_child
from hsaudio.audio.playback.controls import Controls, Playhead
from hsaudio.audio.playback.listening import FILTERS
from hsaudio.audio.playback.live_sound import RateChanger
from hsaudio.audio.playback.play_order import PlayOrder
from hsaudio.audio.playback.tracks import Track, convert
from hsaudio.audio.remote.links import unix_socket
from hsaudio.audio.remote.protocol import (
    MAX_RATE_HZ,
    QUARTER_SPEED,
    VERSION,
    Kind,
    Message,
    MessageStream,
    ProtocolError,
    pack_samples,
    pack_times,
)
from hsaudio.model import Floats, HsaudioError

LINK_GONE = "The link to your machine is gone: connect again with `hsaudio ssh`, then play"
REMOTE_RATE_HZ = 4000  # holds all of a heart sound, in 77 kbit/s
ANSWER_TIMEOUT_S = 20.0
MAX_GUESS_MS = 250  # how far the playhead runs on without news


class SpeakerClient:
    """A transport that sends controls to a speaker, and excerpts as the speaker asks for them.

    `hang_up` must end any read of `incoming`. `lost` is what to say if the other end goes away,
    and `whose` goes before the problems that it reports.
    """

    def __init__(
        self,
        incoming: IO[bytes],
        outgoing: IO[bytes],
        hang_up: Callable[[], None],
        *,
        max_rate_hz: int,
        lost: str,
        whose: str = "",
    ) -> None:
        self.route = ""
        self.dropouts = 0
        self._stream = MessageStream(incoming, outgoing)
        self._hang_up = hang_up
        self._max_rate_hz = max_rate_hz
        self._lost = lost
        self._whose = whose
        self._controls = Controls()
        self._numbers: WeakKeyDictionary[Track, int] = WeakKeyDictionary()
        self._counter = count()
        self._live_rate = RateChanger()
        self._lock = threading.Lock()
        self._report = (Playhead(), 0.0)
        self._problem: str | None = None
        self._answered = threading.Event()
        self._reader = threading.Thread(target=self._read_all, args=[incoming], daemon=True)
        self._reader.start()
        self._answered.wait(ANSWER_TIMEOUT_S)
        if not self.route:
            self.close()
            raise HsaudioError(self._problem or lost)

    @property
    def is_alive(self) -> bool:
        """Whether the other end has not hung up."""
        return self._reader.is_alive()

    @property
    def playhead(self) -> Playhead:
        (playhead, received_s), controls = self._report, self._controls
        if not self._reader.is_alive():
            return Playhead(controls.playhead.move, False, playhead.position_s)
        if not (playhead.playing and controls.track):
            return playhead
        elapsed_ms = min(1000 * (time.monotonic() - received_s), MAX_GUESS_MS)
        order = PlayOrder(
            playhead.position_s, controls.spans_s, 1000, int(1000 * controls.track.duration_s)
        )
        return playhead._replace(
            position_s=order.time_s(round(elapsed_ms * controls.listening.speed))
        )

    def follow(self, controls: Controls) -> None:
        if not self._reader.is_alive() and controls.playhead.playing:
            self._problem = self._lost
        if controls.track is None:
            return
        track, listening = controls.track, controls.listening
        if listening.speed < 0.5 and QUARTER_SPEED not in self._stream.further_kinds:
            self._problem = "This is half speed: to go slower, upgrade hsaudio on your own machine"
            listening = replace(listening, speed=0.5)
            controls = replace(controls, listening=listening)
        if controls.spans_s != self._controls.spans_s:
            self._stream.send(Kind.SPANS, tail=pack_times(controls.spans_s))
        if listening.ticks_s != self._controls.listening.ticks_s:
            self._stream.send(Kind.TICKS, tail=pack_times(listening.ticks_s))
        self._controls = controls
        with self._lock:
            number = self._numbers.setdefault(track, next(self._counter))
        self._stream.send(
            Kind.CONTROLS,
            *(number, self._rate_hz(track), track.duration_s, controls.gain),
            *(listening.speed, listening.shift_up, FILTERS.index(listening.filter)),
            *controls.playhead,
        )

    def play_live(self, block: Floats, rate_hz: int) -> None:
        if Kind.LIVE not in self._stream.further_kinds:
            self._problem = "To listen while recording, upgrade hsaudio on your own machine"
            return
        sent_hz = min(rate_hz, self._max_rate_hz)
        sound = np.clip(self._live_rate.convert(block[-rate_hz // 2 :], rate_hz, sent_hz), -1, 1)
        if len(sound) or not len(block):
            scale, samples = pack_samples(sound)
            self._stream.send(Kind.LIVE, sent_hz, scale, tail=samples)

    def take_problem(self) -> str | None:
        problem, self._problem = self._problem, None
        return problem

    def close(self) -> None:
        self._stream.finish()
        self._hang_up()
        self._reader.join()

    def _rate_hz(self, track: Track) -> int:
        return min(track.rate_hz, self._max_rate_hz)

    def _read_all(self, incoming: IO[bytes]) -> None:
        with incoming, suppress(EOFError, ProtocolError):
            if (version := self._stream.greet()) != VERSION:
                older = "the server" if version > VERSION else "your own machine"
                self._problem = f"The two versions are too far apart: upgrade hsaudio on {older}"
            while version == VERSION:
                self._take(self._stream.receive())
        self._problem = self._problem or self._lost
        self._answered.set()

    def _take(self, message: Message) -> None:
        match message.kind:
            case Kind.ROUTE:
                self.route = message.text()
                self._answered.set()
            case Kind.PROBLEM:
                self._problem = self._whose + message.text()
            case Kind.PLAYHEAD:
                self._report = (Playhead(*message.fields[:3]), time.monotonic())
                self.dropouts = message.fields[3]
            case Kind.WANT:
                self._send_excerpt(*message.fields)
            case _:
                raise ProtocolError(f"a player takes no {message.kind.name} message")

    def _send_excerpt(self, number: int, second: int) -> None:
        with self._lock:
            track = next((one for one, its in self._numbers.items() if its == number), None)
        scale, samples = 1.0, b""
        if track:
            excerpt = convert(track.excerpt(second), track.rate_hz, self._rate_hz(track))
            scale, samples = pack_samples(excerpt)
        self._stream.send(Kind.EXCERPT, number, second, scale, tail=samples)


def connect_to_child(device: str | None) -> SpeakerClient:
    """Start a speaker on this machine."""
    child = start_child("hsaudio.audio.remote.speaker", device)
    assert child.stdin
    assert child.stdout
    return SpeakerClient(
        child.stdout, child.stdin, lambda: end_child(child), max_rate_hz=MAX_RATE_HZ, lost=CRASHED
    )


def connect_to_sockets(paths: Iterable[Path]) -> SpeakerClient:
    """Reach the first speaker that answers, of those that `hsaudio ssh` has forwarded."""
    problem = HsaudioError(LINK_GONE)
    for path in paths:
        try:
            return connect_to_socket(str(path))
        except HsaudioError as error:
            problem = error
    raise problem


def connect_to_socket(path: str) -> SpeakerClient:
    """Reach the speaker that `hsaudio ssh` has forwarded to a Unix socket."""
    connection = unix_socket()

    def hang_up() -> None:
        with connection, suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    try:
        connection.connect(path)
    except OSError as error:
        hang_up()
        raise HsaudioError(LINK_GONE) from error
    incoming, outgoing = connection.makefile("rb"), connection.makefile("wb")
    whose = "On your own machine: "
    return SpeakerClient(
        incoming, outgoing, hang_up, max_rate_hz=REMOTE_RATE_HZ, lost=LINK_GONE, whose=whose
    )
