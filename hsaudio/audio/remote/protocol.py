"""The messages between a player and its speaker, over a pipe or a forwarded socket.

A message is a kind, a size, fixed fields and perhaps a tail of numbers. Towards the speaker, which
runs on the listener's own machine, nothing is text: there is no way to name a path or a command.
"""

import math
import queue
import struct
import threading
from contextlib import suppress
from enum import IntEnum
from typing import IO, Any, NamedTuple

import numpy as np

from hsaudio.audio.pcm import to_pcm
from hsaudio.model import Floats, HsaudioError

VERSION = 1
MAX_BYTES = 2**20
MAX_RATE_HZ = 48_000
MAX_TIMES = 100_000
SOCKET_VARIABLE = "HSAUDIO_SOUND_SOCKET"
# In a greeting, beside the later kinds: the speaker takes speeds under a half.
QUARTER_SPEED = 128


class Kind(IntEnum):
    """The kinds of message. HELLO keeps its number and layout in every version."""

    HELLO = 1
    # From the player:
    SPANS = 2
    TICKS = 3
    CONTROLS = 4
    EXCERPT = 5
    # From the speaker:
    ROUTE = 6
    PROBLEM = 7
    WANT = 8
    PLAYHEAD = 9
    # From the player, if the speaker's greeting names it:
    LIVE = 10


_HEADER = struct.Struct("<BI")
_FIELDS = {
    Kind.HELLO: "<I",  # protocol version; tail: any later kinds that it takes
    Kind.SPANS: "",  # tail: times, in pairs, for the next controls
    Kind.TICKS: "",  # tail: times, for the next controls
    # track, rate, duration, gain; speed, shift, filter; move, playing, position
    Kind.CONTROLS: "<IIdd d?B I?d",
    Kind.EXCERPT: "<IId",  # track, second, full scale; tail: 16-bit samples
    Kind.ROUTE: "",  # tail: text
    Kind.PROBLEM: "",  # tail: text
    Kind.WANT: "<II",  # track, second
    Kind.PLAYHEAD: "<I?d I",  # move, playing, position; dropouts
    Kind.LIVE: "<Id",  # rate, full scale; tail: 16-bit samples, or none at the end
}


class ProtocolError(HsaudioError):
    """The other end sent something that the protocol does not allow."""


class Message(NamedTuple):
    """A message whose fields have the layout of its kind, and are finite."""

    kind: Kind
    fields: tuple[Any, ...]
    tail: bytes

    def text(self) -> str:
        """Return the tail as one short printable line."""
        return "".join(filter(str.isprintable, self.tail[:500].decode(errors="replace")))

    def times_s(self) -> list[float]:
        """Return the tail as times."""
        if len(self.tail) % 8 or len(self.tail) > 8 * MAX_TIMES:
            raise ProtocolError("a list of times has the wrong size")
        times_s = np.frombuffer(self.tail, "<f8")
        if not np.all(np.abs(times_s) < 2**32):
            raise ProtocolError("a time is out of range")
        return [*map(float, times_s)]


def pack_times(times_s: object) -> bytes:
    """Return the tail for times or pairs of times, as many as the limit allows."""
    return np.asarray(times_s, "<f8").ravel()[:MAX_TIMES].tobytes()


def pack_samples(samples: Floats) -> tuple[float, bytes]:
    """Return a full scale and 16-bit samples that fill it, so that quiet sound loses nothing."""
    scale = float(np.abs(samples).max(initial=0)) or 1.0
    return scale, to_pcm(samples / scale, 2)


def unpack_samples(scale: float, tail: bytes) -> Floats:
    """Undo `pack_samples`."""
    return np.frombuffer(tail, "<i2").astype(np.float32) * (scale / 2**15)


class MessageStream:
    """One end of a connection. Sending never blocks, and is harmless once the other end is gone."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.further_kinds = b""  # which the other end takes, as its greeting says
        self._incoming = incoming
        self._queue: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, args=[outgoing], daemon=True)
        self._sender.start()

    def send(self, kind: Kind, *fields: float, tail: bytes = b"") -> None:
        """Queue a message."""
        body = struct.pack(_FIELDS[kind], *fields) + tail
        if self._sender.is_alive():
            self._queue.put(_HEADER.pack(kind, len(body)) + body)

    def receive(self) -> Message:
        """Wait for a message. Raise EOFError when the other end has gone."""
        number, size = _HEADER.unpack(self._read(_HEADER.size))
        if number not in _FIELDS:
            raise ProtocolError(f"there is no message of kind {number}")
        kind = Kind(number)
        fixed = struct.calcsize(_FIELDS[kind])
        if not fixed <= size <= MAX_BYTES:
            raise ProtocolError(f"a message has the wrong size, {size} bytes")
        body = self._read(size)
        fields = struct.unpack(_FIELDS[kind], body[:fixed])
        if not all(map(math.isfinite, fields)):
            raise ProtocolError("a number is not finite")
        return Message(kind, fields, body[fixed:])

    def greet(self) -> int:
        """Exchange greetings, and return the other end's protocol version."""
        self.send(Kind.HELLO, VERSION, tail=bytes([Kind.LIVE, QUARTER_SPEED]))
        kind, fields, self.further_kinds = self.receive()
        if kind != Kind.HELLO:
            raise ProtocolError("the greeting is missing")
        return int(fields[0])

    def finish(self) -> None:
        """Send what is queued, if that takes no more than a moment, and close the outgoing side."""
        self._queue.put(None)
        self._sender.join(timeout=1.0)

    def _read(self, size: int) -> bytes:
        with suppress(OSError, ValueError):
            if len(data := self._incoming.read(size)) == size:
                return data
        raise EOFError

    def _send_all(self, outgoing: IO[bytes]) -> None:
        with suppress(OSError, ValueError), outgoing:
            while data := self._queue.get():
                outgoing.write(data)
                outgoing.flush()
