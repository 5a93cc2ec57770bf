"""The child process that holds an input device open, and the parent's way of reading it.

It answers, then writes blocks of float32 frames, and ends when the device or the parent
has gone.
"""

import os
import queue
import signal
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import IO

import numpy as np

from hsaudio.audio.devices.children import answer
from hsaudio.audio.devices.portaudio import DeviceSource
from hsaudio.model import Floats, HsaudioError

STALLED_S = 3.0
_BLOCK = struct.Struct("<I?")  # its size in bytes, and whether sound was lost before it


@dataclass(frozen=True)
class Opened:
    """The full name, the rate and the number of channels of the device that was opened."""

    device: str
    rate_hz: int
    channels: int = 1


def read_blocks(pipe: IO[bytes]) -> Iterator[tuple[Floats, bool]]:
    """Yield each interleaved block, with whether sound was lost before it, until the child ends."""
    while len(header := pipe.read(_BLOCK.size)) == _BLOCK.size:
        size, after_loss = _BLOCK.unpack(header)
        if size and len(frames := pipe.read(size)) == size:
            yield np.nan_to_num(np.frombuffer(frames, np.float32), posinf=1, neginf=-1), after_loss


def _stream(device: str | None) -> None:
    blocks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def receive(frames: bytes, after_loss: bool) -> None:
        blocks.put(_BLOCK.pack(len(frames), after_loss) + frames)

    try:
        source = DeviceSource(device, receive)
    except HsaudioError as error:
        answer(problem=str(error))
        return
    answer(**asdict(Opened(source.device.full_name, source.rate_hz, source.channels)))
    with suppress(queue.Empty):  # PortAudio has no word for an unplugged device: blocks just stop
        while True:
            sys.stdout.buffer.write(blocks.get(timeout=STALLED_S))
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent, which ends the take
    with suppress(OSError):
        _stream(sys.argv[1] or None)
    os._exit(0)  # a usual exit would close the stream, which can hang once its device has gone
