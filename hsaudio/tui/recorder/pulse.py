"""Following the heart while the device is open: its rate, and the beats that a take has so far."""

from contextlib import suppress

from rich.text import Text

from hsaudio.audio.capture.recorder import MONITOR_RATE_HZ, Recorder
from hsaudio.model import HsaudioError, Recording
from hsaudio.render.look import Colour
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.sessions.live_beats import (
    ENOUGH_BEATS,
    WINDOW_S,
    BeatTally,
    LiveBeats,
    live_beats,
)


class Pulse:
    """`tally` is that of the take under way, if there is one."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._rate_bpm: float | None = None
        self.tally: BeatTally | None = None

    def count_from_now(self, recorder: Recorder) -> None:
        """Begin a take's count."""
        self.tally = BeatTally(recorder.recent()[1] / MONITOR_RATE_HZ)

    async def look(self, recorder: Recorder | None) -> None:
        """Have a worker find the beats of the last seconds."""
        found, tally = LiveBeats(), self.tally
        if recorder and not recorder.silent:
            samples, total = recorder.recent()
            now_s = total / MONITOR_RATE_HZ
            window_s = tally.window_s(now_s) if tally else WINDOW_S
            samples = samples[-round(window_s * MONITOR_RATE_HZ) :]
            if len(samples) >= WINDOW_S * MONITOR_RATE_HZ / 2:
                recording = Recording(samples, MONITOR_RATE_HZ)
                with suppress(HsaudioError):  # a failing segmenter must not spoil a take
                    found = await self._services.pool.task(live_beats, recording).wait()
                # The first seconds may hold too few beats to be sure of, so a later look decides.
                if tally and (found.rate_bpm or recording.duration_s >= WINDOW_S):
                    tally.add(found, now_s - recording.duration_s, now_s)
        self._rate_bpm = found.rate_bpm

    def text(self) -> Text:
        """Return the rate and, during a take, the count."""
        text = Text(f"{self._rate_bpm:3.0f} bpm" if self._rate_bpm else " -- bpm")
        if self.tally and self.tally.is_enough:
            look = self._services.look
            text.append(
                f"  {self.tally.count} beats {look.pick('✓', 'ok')}", look.style(Colour.GREEN)
            )
        elif self.tally:
            text.append(f" {self.tally.count:3}/{ENOUGH_BEATS} beats")
        return text
