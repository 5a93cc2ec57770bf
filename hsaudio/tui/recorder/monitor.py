"""The live waveform and the level meter."""

import time

import numpy as np
from rich.segment import Segment
from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from hsaudio.audio.capture.recorder import MONITOR_RATE_HZ
from hsaudio.audio.capture.take import CLIPPING_FROM, Take
from hsaudio.dsp import to_db
from hsaudio.model import Floats
from hsaudio.render.dots import DOTS_ACROSS, waveform_rows
from hsaudio.render.look import Colour, Look

_CELLS_PER_S = 20
_LONGEST_SWEEP_S = 8
_GAP_DOTS = 6
_FINEST_SCALE = 2**-10
_PEAK_PERCENTILE = 98  # one knock on the chest piece must not shrink the beats
_METER_CELLS = 12
_METER_FLOOR_DB = -60
_LOUD_DB = -6


class Sweep(Widget):
    """A waveform that overwrites itself from left to right, so that little is redrawn at a time."""

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look
        self._rows: list[str] = []
        self._colour = Colour.BLUE
        self._scale = _FINEST_SCALE

    def show(self, recent: Floats, total: int, *, recording: bool) -> None:
        """Draw the latest samples of `total`, scaled so that the beats fill the height."""
        width, height = self.size
        if not (width and height):
            return
        lows, highs = _sweep(recent, total, DOTS_ACROSS * width)
        magnitudes = np.nan_to_num(np.maximum(-lows, highs))
        peak = max(float(np.percentile(magnitudes, _PEAK_PERCENTILE)), _FINEST_SCALE)
        if not self._scale / 2 < peak <= self._scale:
            self._scale = peak * np.sqrt(2)
        lows, highs = lows / self._scale, highs / self._scale
        before, colour = self._rows, Colour.RED if recording else Colour.BLUE
        self._rows = waveform_rows(lows, highs, height, self._look)
        if colour != self._colour or [*map(len, before)] != [*map(len, self._rows)]:
            self._colour = colour
            self.refresh()
            return
        for y, (old, new) in enumerate(zip(before, self._rows, strict=True)):
            if changed := [x for x in range(width) if old[x] != new[x]]:
                self.refresh(Region(changed[0], y, changed[-1] + 1 - changed[0], 1))

    def render_line(self, y: int) -> Strip:
        row = self._rows[y] if y < len(self._rows) else ""
        style = self.rich_style + self._look.style(self._colour)
        return Strip([Segment(row, style)]).adjust_cell_length(self.size.width, style)


def _sweep(recent: Floats, total: int, columns: int) -> tuple[Floats, Floats]:
    """Return each column's least and greatest sample, with NaN in the gap ahead of the newest."""
    step = MONITOR_RATE_HZ // (_CELLS_PER_S * DOTS_ACROSS)
    step = max(min(step, _LONGEST_SWEEP_S * MONITOR_RATE_HZ // columns), 1)
    whole = recent[: max(len(recent) - total % step, 0)]
    count = max(min(len(whole) // step, columns - _GAP_DOTS), 0)
    lows, highs = np.full((2, columns), np.nan)
    if count:
        groups = whole[-count * step :].reshape(count, step)
        places = np.arange(total // step - count, total // step) % columns
        lows[places], highs[places] = groups.min(axis=1), groups.max(axis=1)
    return lows, highs


def take_and_level(take: Take | None, peak: float, look: Look) -> Text:
    """Return the take's clock, the level meter, and room for the word CLIPPING."""
    alarm = look.style(Colour.RED, bold=True)
    state = (f"{'not recording':15}", look.style(Colour.MUTED))
    if take:
        clock = time.strftime("%H:%M:%S", time.gmtime(take.duration_s)).removeprefix("00:")
        state = (f"{look.pick('●', '*')} REC {clock:9}", alarm)
    return Text.assemble(
        state, _meter(peak, look), (f" {'CLIPPING' * (peak >= CLIPPING_FROM):9}", alarm)
    )


def _meter(peak: float, look: Look) -> Text:
    """Return a bar and a figure for a peak level, in decibels below full scale."""
    level_db = to_db(peak)
    filled = round(_METER_CELLS * min(max(1 - level_db / _METER_FLOOR_DB, 0), 1))
    colour = Colour.YELLOW if level_db > _LOUD_DB else Colour.GREEN
    return Text.assemble(
        (look.pick("━", "#") * filled, look.style(colour)),
        (look.pick("─", ".") * (_METER_CELLS - filled), look.style(Colour.FAINT)),
        f" {round(level_db):4d} dB" if peak else "   -- dB",
    )
