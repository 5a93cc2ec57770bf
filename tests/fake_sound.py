"""A loudspeaker and a microphone for which time passes only when the test says so."""

import queue

import numpy as np
import pytest

from hsaudio.audio.capture.microphone import Opened
from hsaudio.audio.capture.recorder import Recorder
from hsaudio.audio.devices.output_buffer import OutputBuffer
from hsaudio.audio.playback.feeder import Feeder
from hsaudio.audio.player import Player
from tests.rigs.processes import wait_until


class FakeSink:
    route = "fake speaker"
    may_be_superseded = False

    def __init__(self, rate_hz=8000):
        self.output = OutputBuffer(rate_hz)
        self.output.last_read_s = float("inf")  # a test may take its time without being a stall
        self.alive = True

    def take(self, count):
        """Return the next frames, which count as heard already."""
        frames = self.output.read(count, -count / self.output.rate_hz)
        self.output.last_read_s = float("inf")
        return np.frombuffer(frames, np.float32)

    def close(self):
        self.alive = False


class FakeSpeaker:
    """`player` is a real, connected Player. `hear(seconds)` returns what it hands to the device."""

    def __init__(self, rate_hz=8000):
        self.rate_hz = rate_hz
        self.feeder = Feeder(self._plug_in)
        self.player = Player(transport=self.feeder)

    def _plug_in(self):
        self.sink = FakeSink(self.rate_hz)
        return self.sink

    def hear(self, seconds):
        count, pieces = round(seconds * self.rate_hz), []
        for start in range(0, count, self.rate_hz):
            self.feeder.wake()
            wait_until(lambda: self.feeder.settled)
            pieces.append(self.sink.take(min(self.rate_hz, count - start)))
        return np.concatenate(pieces)

    def unplug(self):
        self.sink.alive = False
        self.feeder.wake()
        wait_until(lambda: not self.player.playing)


class FakeMicrophone:
    """`recorder` is a real Recorder, which gets whatever is passed to `say`."""

    def __init__(self, name="fake microphone", rate_hz=8000, channels=1):
        self._blocks = queue.Queue()
        self.recorder = Recorder(Opened(name, rate_hz, channels), self._deliver(), self.unplug)

    def _deliver(self):
        for block in iter(self._blocks.get, None):
            yield block
            self._blocks.task_done()

    def say(self, samples, *, after_loss=False):
        self._blocks.put((np.asarray(samples, np.float32), after_loss))
        wait_until(lambda: not self._blocks.unfinished_tasks)

    def unplug(self):
        self._blocks.put(None)
        wait_until(lambda: self.recorder.gone)


@pytest.fixture
def microphone():
    fake = FakeMicrophone()
    yield fake
    fake.recorder.close()


@pytest.fixture
def speaker():
    fake = FakeSpeaker()
    yield fake
    fake.player.close()
