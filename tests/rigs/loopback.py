"""A sound card without hardware, and a way to recognise what comes out of it."""

import os
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from hsaudio.dsp import resample
from hsaudio.model import Floats, Recording
from tests.rigs.processes import running, wait_until

RATE_HZ = 48_000
BLOCK = 240
_POSITIONS = ("front-left", "front-right", "rear-left", "rear-right")


def without_devices(folder: Path) -> dict[str, str]:
    """Return the environment variables that hide this machine's sound cards and servers."""
    # PortAudio aborts if ALSA's configuration names no device at all.
    (folder / "alsa.conf").write_text("pcm.default { type pulse }\n", encoding="utf-8")
    return {
        "ALSA_CONFIG_PATH": f"{folder}/alsa.conf",
        "PULSE_SERVER": f"unix:{folder}/none",
        "PIPEWIRE_REMOTE": f"{folder}/none",
    }


def match(heard: Recording, sought: Recording) -> float:
    """Return the median, over half-seconds of what was heard, of each one's best correlation.

    A busy machine slips samples now and then, which would spoil one correlation of the whole.
    """
    likenesses = [likeness for likeness, _ in locate(heard, sought) if likeness]
    assert likenesses, "nothing was heard"
    return float(np.median(likenesses))


def locate(heard: Recording, sought: Recording, piece_s: float = 0.5) -> list[tuple[float, float]]:
    """Return each piece's best correlation, and how much later it lies in what is sought."""
    rate_hz = 16_000  # fine enough to line the two up
    size = round(piece_s * rate_hz)
    sound = resample(np.trim_zeros(heard.samples), heard.rate_hz, rate_hz)
    model = resample(sought.samples - sought.samples.mean(), sought.rate_hz, rate_hz).astype(float)
    energy = np.cumsum(np.r_[0, model**2])
    norms = np.sqrt(np.maximum(energy[size:] - energy[:-size], 1e-12))
    length = 2 ** len(model).bit_length()
    spectrum, found = np.fft.rfft(model, length), []
    for number, piece in enumerate(sound[: len(sound) // size * size].reshape(-1, size)):
        products = np.fft.irfft(spectrum * np.fft.rfft(piece, length).conj())[: len(norms)]
        likenesses = products / norms / (np.linalg.norm(piece) or 1)
        found.append((float(likenesses.max()), (likenesses.argmax() - number * size) / rate_hz))
    return found


class Ear:
    """All that has come out of the loopback, in blocks, and when each block arrived."""

    def __init__(self, capture: subprocess.Popen[bytes]) -> None:
        self.blocks: list[Floats] = []
        self.arrivals_s: list[float] = []
        self._capture = capture
        self._thread = threading.Thread(target=self._gather)
        self._thread.start()

    @property
    def duration_s(self) -> float:
        return len(self.blocks) * BLOCK / RATE_HZ

    def everything(self) -> Recording:
        return Recording(np.concatenate(self.blocks[:]), RATE_HZ)

    def hear(self, seconds: float) -> Recording:
        """Wait until so much sound has come, not counting silence, and return it."""
        first, count = len(self.blocks), round(seconds * RATE_HZ / BLOCK)
        wait_until(lambda: sum(block.any() for block in self.blocks[first:]) >= count, every_s=0.1)
        return Recording(np.trim_zeros(np.concatenate(self.blocks[first:])), RATE_HZ)

    def close(self) -> None:
        self._capture.kill()
        self._thread.join()

    def _gather(self) -> None:
        assert self._capture.stdout
        while len(data := self._capture.stdout.read(4 * BLOCK)) == 4 * BLOCK:
            self.arrivals_s.append(time.monotonic())
            self.blocks.append(np.frombuffer(data, np.float32))


class Loopback:
    """A private PulseAudio with one null sink: what is played comes back on the default input.

    Processes find it through `variables`. It lasts as long as the stack.
    """

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        # pytest's own folders have paths too long for a socket.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pulse-")))
        (home / ".asoundrc").write_text(
            "pcm.!default { type pulse }\nctl.!default { type pulse }\n", encoding="utf-8"
        )
        self._socket = home / "native"
        self.variables = {
            **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(home)),
            "PULSE_SERVER": f"unix:{self._socket}",
        }
        self.plug_in()

    def plug_in(self) -> None:
        self._server = self._start(
            *("pulseaudio", "-n", "--exit-idle-time=-1", "--daemonize=no", "--use-pid-file=no"),
            *("-L", f"module-null-sink sink_name=loop rate={RATE_HZ} norewinds=1"),
            *("-L", f"module-native-protocol-unix socket={self._socket}"),
        )
        wait_until(lambda: self._start("pactl", "info").wait() == 0, every_s=0.05)

    def add_interface(self, channels: int) -> None:
        """Make the default a device with so many channels, which also hears what is played."""
        sink = (
            "module-null-sink",
            "sink_name=interface",
            f"channels={channels}",
            "channel_map=" + ",".join(_POSITIONS[:channels]),
            "norewinds=1",
        )
        self._start("pactl", "load-module", *sink, f"rate={RATE_HZ}").wait()
        self._start("pactl", "set-default-sink", "interface").wait()
        self._start("pactl", "set-default-source", "interface.monitor").wait()

    def unplug(self) -> None:
        self._server.kill()
        self._server.wait()

    def play(self, path: Path, *options: str) -> None:
        self._start("paplay", "--latency-msec=200", *options, str(path))

    def listen(self) -> Ear:
        call = ["parec", "-d", "loop.monitor", "--channels=1", "--format=float32le"]
        ear = Ear(self._start(*call, f"--rate={RATE_HZ}", "--latency-msec=10"))
        self._stack.callback(ear.close)
        wait_until(lambda: ear.blocks)
        return ear

    def _start(self, *call: str) -> subprocess.Popen[Any]:
        environment = {**os.environ, **self.variables}
        return self._stack.enter_context(
            running(call, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        )
