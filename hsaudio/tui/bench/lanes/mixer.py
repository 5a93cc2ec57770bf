"""The parts of the beat, what the mixer does to each, and its keys."""

from rich.segment import Segment

from hsaudio.render.look import Colour, Line
from hsaudio.tui.bench.lanes.bars import Bar
from hsaudio.tui.bench.lanes.lane import GUTTER, spread
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.mixer_tabs import mixer_tabs
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.mixer import Part

_HINTS = {"next_part": "next", "mute_part": "mute", "solo_part": "solo", "boost_part": "boost"}


class MixerBar(Bar):
    """A click selects a part. Where not all fits, the names shorten, and then the keys go."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._ends: list[tuple[int, Part]] = []

    def is_needed(self, document: Document | None) -> bool:
        return bool(document) and self.bench.hearing.mixing.is_open

    def draw(self, document: Document) -> list[Line]:
        parts, width = self.bench.hearing.mixing.parts, self.size.width
        hints = [
            piece
            for name, word in _HINTS.items()
            for piece in (
                self.say(self.bench.key_for(name), Colour.AMBER, bold=True),
                self.say(f" {word} "),
            )
        ]
        for is_short, right in ((False, hints), (True, hints), (True, [])):
            tabs = mixer_tabs(self.bench.hearing.mixing, self.look, is_short=is_short)
            if GUTTER + Segment.get_line_length([*tabs, *right]) <= width:
                break
        line, self._ends = [self.margin("mixer")], []
        for part, tab in zip(parts, tabs, strict=True):
            line.append(tab)
            self._ends.append((Segment.get_line_length(line), part))
        return [spread(line, right, width)]

    def press(self, document: Document, x: int, y: int) -> None:
        if part := next((part for end, part in self._ends if GUTTER <= x < end), None):
            self.bench.hearing.mixing.select(part)
