"""Level over time and frequency: the heard version's, or an image pinned from an analysis."""

from functools import lru_cache

from textual.strip import Strip

from hsaudio.model import Image
from hsaudio.render.heat import heat_rows
from hsaudio.render.images import image_levels, image_scales, ramp_for
from hsaudio.render.look import Line, Look
from hsaudio.render.text import plain
from hsaudio.render.ticks import Scale, cell_at
from hsaudio.tui.bench.lanes.lane import GUTTER, TimeLane
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL
from hsaudio.workspace.viewing.outline import LOWEST_HZ, Outline


class Spectrogram(TimeLane):
    """It has no cursor, so it stands still during playback."""

    SHARE = 6

    @property
    def share(self) -> int:
        # Two pictures of a few rows each would show nothing.
        return self.SHARE * (2 if self.bench.hearing.is_split else 1)

    def draw(self, document: Document) -> list[Line]:
        if not self.bench.services.first_paint.is_set():  # the waveform goes first
            return []
        view, original = document.view, document.outlines[ORIGINAL]
        times = Scale(view.start_s, view.end_s)
        if image := self.bench.pins.image:
            rows = _pinned_rows(image, times, view.columns, self.size.height, self.look)
            return self._labelled(rows, image_scales(image)[1], image.y_axis.unit)
        levels = Scale(*original.level_range_db)
        frequencies = Scale(LOWEST_HZ, original.highest_hz, log=True)
        lines = []
        for _, outline, height in self.bench.hearing.panels(document, self.size.height):
            rows = _rows(outline, times, levels, view.columns, height, self.look)
            lines += self._labelled(rows, frequencies, "Hz")
        return lines

    def strip(self, line: Line, width: int) -> Strip:
        if not line or self.bench.pins.image or width <= GUTTER:
            return super().strip(line, width)
        # Each cell has colours of its own, and there are too many to go through for nothing.
        return Strip([*super().strip(line[:1], GUTTER), *line[1:]], width)

    def _labelled(self, rows: list[Line], scale: Scale, unit: str) -> list[Line]:
        ticks = scale.ticks(min(len(rows), 6))
        labels = {len(rows) - 1 - cell_at(share, len(rows)): label for share, label in ticks}
        return [
            [
                self.margin(plain(_with_unit(labels[y], unit), self.look) if y in labels else ""),
                *row,
            ]
            for y, row in enumerate(rows)
        ]


def _with_unit(label: str, unit: str) -> str:
    return (f"{label[:-3]}k" if label.endswith("000") else label) + unit


@lru_cache(2)
def _rows(
    outline: Outline, times: Scale, levels: Scale, columns: int, height: int, look: Look
) -> list[Line]:
    levels_db = outline.levels_db(times.low, times.high, columns, 2 * height)
    return heat_rows(levels.share(levels_db), look)


@lru_cache(1)
def _pinned_rows(image: Image, times: Scale, columns: int, height: int, look: Look) -> list[Line]:
    _, y_scale, level = image_scales(image)
    return heat_rows(
        image_levels(image, times, y_scale, columns, 2 * height), look, ramp_for(level)
    )
