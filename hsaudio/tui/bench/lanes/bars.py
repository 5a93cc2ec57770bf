"""The lines of words: what is heard, what is under the cursor, and the keys."""

from rich import get_console
from rich.segment import Segment
from textual.geometry import Size

from hsaudio.model import Mark
from hsaudio.render.heat import heat_legend
from hsaudio.render.images import image_scales, ramp_for
from hsaudio.render.look import Colour, Line, Look
from hsaudio.render.text import plain, shortened
from hsaudio.tui.bench.commands.catalogue import COMMANDS, run_command
from hsaudio.tui.bench.lanes.lane import Lane, spread
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.keys import hint_line
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.annotating.editing import PLACED
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL

_VERSION_COMMANDS = {
    "original": "original",
    "denoised": "denoised",
    "heart cancelled": "cancelled",
    "other file": "other_file",
    "removed": "removed",
    "difference": "removed",
}
_SHORT_NAMES = {"heart cancelled": "heart off", "other file": "other", "difference": "diff"}
_ROOMY = 100
_LEAST_ROUTE = 10


class Bar(Lane):
    """A line of words."""

    def say(self, text: str, colour: Colour = Colour.MUTED, *, bold: bool = False) -> Segment:
        """Return text that is safe to show."""
        return Segment(plain(text, self.look), self.look.style(colour, bold=bold))


class ListeningBar(Bar):
    """The versions, the one that is heard, how it is heard, and where the sound goes."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._tab_ends: dict[str, int] = {}

    def draw(self, document: Document) -> list[Line]:
        hearing, look, width = self.bench.hearing, self.look, self.size.width
        settings = self.say(f"{'  '.join(hearing.settings_in_words())} ", Colour.GREEN)
        tabs = {name: self._tab(name) for name in self._offered(document)}

        def room() -> int:
            return width - settings.cell_length - sum(map(Segment.get_line_length, tabs.values()))

        # The route gives way first, then whole tabs: a bare letter would tell nothing.
        for name in reversed(list(tabs)):
            if room() < 0 and name != hearing.heard.name:
                del tabs[name]
        line: Line = []
        self._tab_ends = {}
        for name, tab in tabs.items():
            line += tab
            self._tab_ends[_VERSION_COMMANDS[name]] = Segment.get_line_length(line)
        right = [settings]
        if room() - 4 >= _LEAST_ROUTE:
            route = shortened(plain(self.bench.services.player.route, look), room() - 4, look)
            right.append(self.say(f" {look.pick('♪', '>')} {route} "))
        if method := hearing.heard.method:
            named = self.say(f"  {method.kind} {method}  ")
            line += [named] * (Segment.get_line_length([*line, named, *right]) <= width)
        return [spread(line, right, width)]

    def _offered(self, document: Document) -> list[str]:
        hearing, versus = self.bench.hearing, self.bench.services.versus
        lack = hearing.heard if hearing.heard.is_removed else hearing.last_changed.removed()
        other = ["other file"] * bool(versus and document.path in versus.partners)
        return ["original", "denoised", "heart cancelled", *other, lack.name]

    def _tab(self, name: str) -> Line:
        hearing, look = self.bench.hearing, self.look
        key = self.bench.key_for(_VERSION_COMMANDS[name])
        spelt = name if self.size.width >= _ROOMY else _SHORT_NAMES.get(name, name)
        if name == hearing.heard.name:
            style = look.style(
                Colour.BACKGROUND, Colour.BLUE, bold=True, reverse=look is Look.ASCII
            )
            return [Segment(f" {key} {spelt.upper()} ", style)]
        end = look.pick("…", "~") if name == hearing.wanted.name else " "
        return [self.say(f" {key}", Colour.AMBER, bold=True), self.say(f" {spelt}{end}")]

    def press(self, document: Document, x: int, y: int) -> None:
        if command := next((name for name, end in self._tab_ends.items() if x < end), None):
            run_command(self.bench, command)


class StatusBar(Bar):
    """A message or, without one, what is at the cursor; and the spectrogram's legend."""

    def draw(self, document: Document) -> list[Line]:
        width = self.size.width
        right = [Segment(" "), *self._progress_or_legend(document), Segment(" ")]
        if self.bench.message:
            left = [self.say(f" {self.bench.message}", Colour.YELLOW)]
            is_long = Segment.get_line_length([*left, *right]) > width
            return [spread(left, [] if is_long else right, width)]
        view = document.view
        if self.bench.services.player.playing:
            # Whole seconds, since each change is sent to the terminal.
            text = f" {self.look.pick('▶', '>')} playing {int(view.cursor_s)} s"
            figure = self.say(f"   {self.bench.hearing.between_beats}")
            return [spread([self.say(text, Colour.GREEN), figure], right, width)]
        left = [self.say(f" {view.cursor_s:.3f} s  ", Colour.TEXT, bold=True)]
        if view.selection:
            left.append(self.say("selected {:.3f} to {:.3f} s".format(*view.selection)))
        elif mark := document.mark_at_cursor:
            said = _describe(mark, document.annotation)
            if (note := document.note_at_cursor) and note != mark:
                said = f"{mark.label}, {_describe(note, document.annotation)}"
            left.append(self.say(said))
        return [spread(left, right, width)]

    def draw_unopened(self) -> list[Line]:
        return [[self.say(f" {self.bench.message}", Colour.YELLOW)]]

    def _progress_or_legend(self, document: Document) -> Line:
        if document.busy:
            name, share = next(reversed(document.busy.items()))
            return [self.say(f"{name} {share:.0%}" if share else f"{name}…", Colour.VIOLET)]
        if not self.bench.services.first_paint.is_set():  # as the spectrogram, it comes second
            return []
        width = 16 if self.size.width >= _ROOMY else 8
        if image := self.bench.pins.image:
            level = image_scales(image)[2]
            unit = image.level_axis.unit
            return heat_legend(level.low, level.high, unit, self.look, width, ramp_for(level))
        return heat_legend(*document.outlines[ORIGINAL].level_range_db, "dB", self.look, width)


def _describe(mark: Mark, annotation: Annotation) -> str:
    if mark.text:
        return f"{mark.label}: {mark.text}"
    if mark in annotation.impossible:
        origin = "out of order"
    elif mark in annotation.unchecked:
        sure = "" if mark.confidence is None else f", {min(mark.confidence, 0.99):.0%} sure"
        origin = f"proposed{sure}"
    else:
        origin = mark.source if mark.source in (PLACED, "imported") else f"from {mark.source}"
        origin += f", by {mark.annotator}" * bool(mark.annotator)
    return f"{mark.label} {mark.start_s:.3f} to {mark.end_s:.3f} s, {origin}"


class HintBar(Lane):
    """The keys that matter most."""

    BACKGROUND = Colour.PANEL
    _drawn: tuple[Size, list[Line]] | None = None

    def draw(self, document: Document) -> list[Line]:
        return self.draw_unopened()

    def draw_unopened(self) -> list[Line]:
        if self._drawn is None or self._drawn[0] != self.size:
            self._drawn = self.size, [self._line()]
        return self._drawn[1]

    def _line(self) -> Line:
        hinted = sorted((each.hint, name) for name, each in COMMANDS.items() if each.hint)
        hints = [(key, words) for (_, words), name in hinted for key in self.bench.keys[name][:1]]
        return list(hint_line(hints, self.size.width, self.look).render(get_console()))
