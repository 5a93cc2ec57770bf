"""A part of the beat as the mixer shows it: its name, what is done to it, and if it is selected."""

from rich.segment import Segment

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.workspace.listening.mixer import Part
from hsaudio.workspace.listening.mixing import Mixing


def mixer_tabs(mixing: Mixing, look: Look, *, is_short: bool) -> list[Segment]:
    """Return a segment for each part."""
    return [_tab(mixing, part, look, is_short=is_short) for part in mixing.parts]


def _tab(mixing: Mixing, part: Part, look: Look, *, is_short: bool) -> Segment:
    choices, name = mixing.choices, part.noun
    ways = {"off": choices.without, "solo": choices.only, "boost": choices.boost}
    states = [word for word, names in ways.items() if part.is_among(names)]
    for word in ("systolic", "diastolic", "systole", "diastole") if is_short else ():
        name = name.replace(word, word[:3])
    text = plain(f" {':'.join([name, *states])} ", look)
    if part is mixing.selected:
        style = look.style(Colour.BACKGROUND, Colour.BLUE, bold=True, reverse=look is Look.ASCII)
        return Segment(text, style)
    return Segment(text, look.style(Colour.YELLOW if states else Colour.TEXT))
