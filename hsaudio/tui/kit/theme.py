"""The palette as a Textual theme, and the filter that keeps the ASCII look to 7 bits."""

from functools import lru_cache

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter
from textual.theme import Theme

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain

THEME = Theme(
    name="hsaudio",
    primary=Colour.BLUE.value,
    secondary=Colour.VIOLET.value,
    accent=Colour.AMBER.value,
    warning=Colour.YELLOW.value,
    error=Colour.RED.value,
    success=Colour.GREEN.value,
    foreground=Colour.TEXT.value,
    background=Colour.BACKGROUND.value,
    surface=Colour.PANEL.value,
    panel=Colour.SELECTION.value,
    variables={"text-muted": Colour.MUTED.value},
)
_LIGHT = 0.4
_DRAWING = {
    **dict.fromkeys("─━═▔▁▀▄", "-"),
    **dict.fromkeys("│┃║▏▕▎▌▐▊", "|"),
    **dict.fromkeys("┌┐└┘╭╮╰╯├┤┬┴┼", "+"),
    **dict.fromkeys("▂▃▅▆▇█", "#"),
    "▼": "v",
    "▲": "^",
    "▶": ">",
    "…": "~",
}


class SevenBits(LineFilter):
    """Takes colour and wide characters out of Textual's own widgets. Light turns to reverse."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            Segment(text if text.isascii() else "".join(map(_narrow, text)), _colourless(style))
            for text, style, _ in segments
        ]


@lru_cache(1024)
def _narrow(character: str) -> str:
    spelt = _DRAWING.get(character) or plain(character, Look.ASCII)
    return spelt if len(spelt) == cell_len(character) else "?" * cell_len(character)


@lru_cache(1024)
def _colourless(style: Style | None) -> Style | None:
    if style is None:
        return None
    is_light = style.bgcolor and Color.from_rich_color(style.bgcolor).brightness > _LIGHT
    return style.without_color + Style(reverse=True) if is_light else style.without_color
