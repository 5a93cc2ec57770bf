"""An open input device: the last few seconds for the eye, and takes for the disk."""

import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import soxr

from hsaudio.audio.capture.inputs import ECG, check_choice, kept_tracks, sound_candidates
from hsaudio.audio.capture.microphone import Opened, read_blocks
from hsaudio.audio.capture.take import Take
from hsaudio.audio.devices.children import read_answer, start_child
from hsaudio.audio.remote.links import is_under_ssh
from hsaudio.formats.audio.channels import Channels, likeliest_sound
from hsaudio.model import Floats, HsaudioError

MONITOR_RATE_HZ = 2000
MONITOR_S = 12
SILENT_AFTER_S = 0.75
_JUDGED_S = 4
_FIRST_SOUND_TIMEOUT_S = 0.5
SILENCE_ADVICE = (
    "the device gives exact silence: unmute it, or let this terminal use the microphone"
)


class Recorder:
    """Reads blocks, each with whether sound was lost before it, on a thread of its own.

    `hang_up` must make the blocks end. If they end by themselves, the device is `gone`.
    `pass_on`, if set, gets each block with its rate, and must not wait. That, the recent sound and
    the level are those of the channel `heard`, from 0: the chosen one, or else the likeliest.
    """

    def __init__(
        self, opened: Opened, blocks: Iterable[tuple[Floats, bool]], hang_up: Callable[[], None]
    ) -> None:
        self.opened = opened
        self.chosen, self.heard = Channels(), 0
        self.gone = False
        self.pass_on: Callable[[Floats, int], None] | None = None
        self._hang_up = hang_up
        self._take: Take | None = None
        self._recent: tuple[Floats, int] = (np.zeros((0, opened.channels), np.float32), 0)
        self._have_differed = False
        self._has_sounded = threading.Event()
        self._peak = 0.0
        self._zeros = 0
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._read_all, args=[blocks], daemon=True)
        self._thread.start()

    @property
    def silent(self) -> bool:
        """Whether the device has lately given nothing but zeros, as no live microphone does."""
        return self._zeros >= SILENT_AFTER_S * self.opened.rate_hz

    def recent(self) -> tuple[Floats, int]:
        """Return the last seconds at MONITOR_RATE_HZ, and how many samples there have ever been."""
        frames, total = self._recent
        return np.ascontiguousarray(frames[:, self.heard]), total

    @property
    def are_copies(self) -> bool:
        """Whether all channels have carried the very same sound, as a mono microphone's do."""
        return self._has_sounded.is_set() and not self._have_differed

    @property
    def has_open_choice(self) -> bool:
        """Whether the channels differ, and several of them may be the sound."""
        return self._have_differed and len(sound_candidates(self.chosen, self.opened.channels)) > 1

    def choose(self, chosen: Channels) -> None:
        """Say which channels hold the sound and an ECG in later takes. Raises UsageError."""
        check_choice(chosen, self.opened.device, self.opened.channels)
        with self._lock:
            self.chosen = Channels(chosen.sound, chosen.ecg)
            self._judge_channels()

    def wait_for_sound(self) -> None:
        """Wait a moment for the first sound, which shows whether the channels are copies."""
        if self.opened.channels > 1:
            self._has_sounded.wait(_FIRST_SOUND_TIMEOUT_S)

    def take_peak(self) -> float:
        """Return the greatest magnitude since the last call."""
        peak, self._peak = self._peak, 0.0
        return peak

    def start(self, path: Path, limit_s: float | None = None) -> Take:
        """Write what comes from now on to a new file. Raises OSError if it cannot be made."""
        self.stop()
        with self._lock:
            if self.gone:
                raise HsaudioError(f"{self.opened.device} has gone")
            tracks = kept_tracks(self.chosen, self.opened.channels, are_copies=self.are_copies)
            self._take = Take(path, self.opened.rate_hz, tracks, limit_s)
            return self._take

    def stop(self) -> None:
        """Finish the take, if there is one."""
        with self._lock:
            if self._take:
                self._take.finish()

    def stop_passing_on(self) -> None:
        """Give `pass_on` an empty block, as its last."""
        with self._lock:
            pass_on, self.pass_on = self.pass_on, None
        if pass_on:
            pass_on(np.zeros(0, np.float32), self.opened.rate_hz)

    def close(self) -> None:
        """Finish the take and let go of the device."""
        self.stop()
        self._hang_up()
        self._thread.join()

    def _judge_channels(self) -> None:
        candidates = sound_candidates(self.chosen, self.opened.channels)
        if self._take and not self._take.finished:
            candidates = [track.input for track in self._take.tracks if track.name != ECG]
        signals = list(self._recent[0][-_JUDGED_S * MONITOR_RATE_HZ :].T)
        self.heard = likeliest_sound(candidates, signals, MONITOR_RATE_HZ)

    def _read_all(self, blocks: Iterable[tuple[Floats, bool]]) -> None:
        rate_hz, count = self.opened.rate_hz, self.opened.channels
        resampler = soxr.ResampleStream(rate_hz, MONITOR_RATE_HZ, count, quality="LQ")
        for samples, after_loss in blocks:
            frames = samples.reshape(-1, count)
            self._have_differed |= bool((frames != frames[:, :1]).any())
            if frames.any():
                self._has_sounded.set()
            (recent, total), new = self._recent, resampler.resample_chunk(frames)
            recent = np.concatenate([recent, new])[-MONITOR_S * MONITOR_RATE_HZ :]
            self._recent = recent, total + len(new)
            with self._lock:
                if self._take and not self._take.finished:
                    self._take.add(frames, after_loss=after_loss)
                if (total + len(new)) // MONITOR_RATE_HZ > total // MONITOR_RATE_HZ:
                    self._judge_channels()
                block = np.ascontiguousarray(frames[:, self.heard])
                if self.pass_on:
                    self.pass_on(block, rate_hz)
            self._peak = max(self._peak, float(np.abs(block).max()))
            self._zeros = 0 if block.any() else self._zeros + len(block)
        with self._lock:
            self.gone = True
            if self._take:
                self._take.finish(f"{self.opened.device} has gone")


def open_recorder(device: str | None) -> Recorder:
    """Open an input device, the default one if none is named. Raises HsaudioError with the fix."""
    child = start_child("hsaudio.audio.capture.microphone", device)
    pipe = child.stdout
    assert pipe

    def end() -> None:
        with child:
            child.kill()

    def blocks() -> Iterator[tuple[Floats, bool]]:
        yield from read_blocks(pipe)
        end()

    try:
        opened = Opened(**read_answer(pipe))
    except BaseException as error:
        end()
        if isinstance(error, HsaudioError) and is_under_ssh():
            raise HsaudioError(
                f"{error} (on the server: no microphone reaches over SSH)"
            ) from error
        raise
    recorder = Recorder(opened, blocks(), child.kill)
    recorder.wait_for_sound()
    return recorder
