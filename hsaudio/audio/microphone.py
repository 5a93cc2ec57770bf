"""The child process that holds an input device open, and the parent's way of reading it.

It writes one line of JSON, then blocks of float32 frames, and ends when the device or the parent
has gone.
"""

import json
import queue
import signal
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import IO

import numpy as np

from hsaudio.audio.portaudio import DeviceSource
from hsaudio.model import Floats, HsaudioError

STALLED_S = 3.0
_BLOCK = struct.Struct("<I?")  # its size in bytes, and whether sound was lost before it


@dataclass(frozen=True)
class Opened:
    """The full name and rate of the device that was opened."""

    device: str
    rate_hz: int


def read_opened(pipe: IO[bytes]) -> Opened:
    """Wait for the child's first line, and raise the problem if it reports one."""
    try:
        fields = json.loads(pipe.readline())
    except ValueError as error:
        raise HsaudioError("The sound driver stopped: run `hsaudio doctor`") from error
    if "problem" in fields:
        raise HsaudioError(fields["problem"])
    return Opened(**fields)


def read_blocks(pipe: IO[bytes]) -> Iterator[tuple[Floats, bool]]:
    """Yield each block, with whether sound was lost before it, until the child ends."""
    while len(header := pipe.read(_BLOCK.size)) == _BLOCK.size:
        size, after_loss = _BLOCK.unpack(header)
        if size and len(frames := pipe.read(size)) == size:
            yield np.nan_to_num(np.frombuffer(frames, np.float32), posinf=1, neginf=-1), after_loss


def _stream(device: str | None, pipe: IO[bytes]) -> None:
    blocks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def receive(frames: bytes, after_loss: bool) -> None:
        blocks.put(_BLOCK.pack(len(frames), after_loss) + frames)

    def send(data: bytes) -> None:
        pipe.write(data)
        pipe.flush()

    try:
        source = DeviceSource(device, receive)
    except HsaudioError as error:
        send(f"{json.dumps({'problem': str(error)})}\n".encode())
        return
    opened = Opened(source.device.full_name, source.rate_hz)
    send(f"{json.dumps(asdict(opened))}\n".encode())
    with suppress(queue.Empty):  # PortAudio has no word for an unplugged device: blocks just stop
        while True:
            send(blocks.get(timeout=STALLED_S))


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends the take
    with suppress(OSError), sys.stdout.buffer as output:
        _stream(sys.argv[1] or None, output)
