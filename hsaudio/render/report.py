"""A whole report for a Rich console, at the console's width."""

from collections.abc import Iterator
from dataclasses import dataclass

from rich.console import Console, ConsoleOptions, RenderableType, RenderResult
from rich.segment import Segment

from hsaudio.model import Image, Part, Report, Table
from hsaudio.render.look import Colour, Line, Look, on_any_background
from hsaudio.render.picture import draw, is_square
from hsaudio.render.tables import table_lines
from hsaudio.render.text import plain, wrapped


def report_renderable(report: Report, look: Look) -> RenderableType:
    """Return every part under its title, then the notes. No line is wider than the console."""
    return _Lines(report, look)


def note_lines(notes: tuple[str, ...], width: int, look: Look) -> list[Line]:
    """Return sentences wrapped to a width."""
    style = look.style(Colour.MUTED)
    return [[Segment(line, style)] for note in notes for line in wrapped(plain(note, look), width)]


@dataclass(frozen=True)
class _Lines:
    report: Report
    look: Look

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        for line in self._lines(options.max_width):
            shown = _trimmed(Segment.adjust_line_length(line, options.max_width, pad=False))
            yield from (Segment(text, on_any_background(style)) for text, style, _ in shown)
            yield Segment.line()

    def _lines(self, width: int) -> Iterator[Line]:
        for number, part in enumerate(self.report.shown_parts):
            if number:
                yield []
            for title in wrapped(plain(part.title, self.look), width):
                yield [Segment(title, self.look.style(bold=True))]
            yield from _part_lines(part, width, self.look)
        if self.report.notes:
            yield from ([], *note_lines(self.report.notes, width, self.look))


def _part_lines(part: Part, width: int, look: Look) -> Iterator[Line]:
    if isinstance(part, Table):
        yield from table_lines(part, width, look)
        return
    height = min(max(width // 5, 16), 24) + 4 * isinstance(part, Image) + 6 * is_square(part)
    yield from draw(part, width, height, look).lines


def _trimmed(line: Line) -> Line:
    """Return a line without the blanks at its end, unless they are coloured."""
    while line and not (line[-1].style and line[-1].style.bgcolor):
        text, style, _ = line.pop()
        if text.strip():
            return [*line, Segment(text.rstrip(), style)]
    return line
