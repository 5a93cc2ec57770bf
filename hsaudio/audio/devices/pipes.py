"""Sound without PortAudio: a pipe to the player program of PipeWire, PulseAudio or ALSA."""

import shutil
import subprocess
import threading
import time
from contextlib import suppress

import numpy as np

from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.audio.pcm import to_pcm

RATE_HZ = 48_000
BUFFER_MS = 80
PIPE_BYTES = 4096
BLOCK_FRAMES = 480
LATENCY_S = BUFFER_MS / 1000 + PIPE_BYTES / 2 / RATE_HZ
PROOF_S = 0.4  # a program that has taken this much sound has found its device
PROOF_TIMEOUT_S = 5.0

_PIPEWIRE = f"--rate={RATE_HZ} --channels=1 --format=s16 --latency={BUFFER_MS}ms -"
COMMANDS = (
    f"pw-play --raw {_PIPEWIRE}",
    f"pw-play {_PIPEWIRE}",  # older versions refuse --raw, and take a pipe to be raw
    f"paplay --raw --rate={RATE_HZ} --channels=1 --format=s16le --latency-msec={BUFFER_MS}",
    f"aplay -q -t raw -r {RATE_HZ} -c 1 -f S16_LE --buffer-time={BUFFER_MS * 1000}",
)


class PipeSink:
    """Feeds a program that plays raw 16-bit sound from its standard input."""

    may_be_superseded = False

    def __init__(self, command: list[str]) -> None:
        self.route = command[0]
        self.output = OutputBuffer(RATE_HZ)
        self._process = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pipesize=PIPE_BYTES,
        )
        self._decided = threading.Event()
        self._ended = False
        self._thread = threading.Thread(target=self._feed, name="pipe", daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return not self._ended

    def works(self) -> bool:
        """Wait until the program has either taken some sound or given up."""
        return self._decided.wait(PROOF_TIMEOUT_S) and self.alive

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._ended = True
        self._thread.join()

    def _feed(self) -> None:
        assert self._process.stdin
        started_s, written_s = time.monotonic(), 0.0
        with suppress(OSError), self._process.stdin as pipe:
            while not self._ended:
                sound = np.frombuffer(self.output.read(BLOCK_FRAMES, LATENCY_S), np.float32)
                pipe.write(to_pcm(sound, 2))
                written_s += BLOCK_FRAMES / RATE_HZ
                if written_s > PROOF_S:
                    self._decided.set()
                # The full pipe sets the pace. The clock only holds back a program that never
                # blocks, and runs a little fast so as not to starve a sound card that does.
                time.sleep(max(0.999 * written_s - LATENCY_S - (time.monotonic() - started_s), 0))
        self._ended = True
        self._decided.set()


def open_pipe() -> PipeSink | None:
    """Return a sink on the first player program that works here."""
    for command in map(str.split, COMMANDS):
        if shutil.which(command[0]):
            sink = PipeSink(command)
            if sink.works():
                return sink
            sink.close()
    return None
