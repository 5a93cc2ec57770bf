"""Which of a list's columns fit on the screen, and how wide each is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from hsaudio.render.look import Look
from hsaudio.render.text import plain, shortened

GUTTER = 2
WHOLE = 10_000


class Heading(NamedTuple):
    """A column, whose longest text takes `width` cells. A path loses its start, not its end."""

    name: str
    text: str
    width: int
    is_number: bool = False
    is_path: bool = False

    def filled(self, text: str, look: Look) -> str:
        """Return a cell's text in exactly `width` cells, and the gutter."""
        text = plain(text, look)
        if self.is_path:
            text = shortened(text[::-1], self.width, look)[::-1]
        text = shortened(text, self.width, look)
        indent = " " * (self.width - cell_len(text)) if self.is_number else ""
        return set_cell_size(indent + text, self.width + GUTTER)


@dataclass(frozen=True)
class Layout:
    """The columns from left to right, and their claims to room, the strongest first.

    A claim is a column's name and the most cells that it asks for. Its first is met whole or not
    at all, and a later one as far as there is room.
    """

    headings: Sequence[Heading] = ()
    claims: Sequence[tuple[str, int]] = ()

    def fitted(self, room: int) -> list[Heading]:
        """Return the columns that have room, each as wide as it is drawn."""
        needs = {each.name: max(each.width, cell_len(each.text)) for each in self.headings}
        widths: dict[str, int] = {}
        room += GUTTER  # none follows the last
        for name, most in self.claims:
            wanted = min(needs.get(name, 0), most)
            if name in widths:
                more = max(min(wanted - widths[name], room), 0)
                widths[name] += more
                room -= more
            elif 0 < wanted <= room - GUTTER:
                widths[name] = wanted
                room -= wanted + GUTTER
        shown = (each for each in self.headings if each.name in widths)
        return [each._replace(width=widths[each.name]) for each in shown]


def widest(texts: Iterable[str], look: Look) -> int:
    """Return the cells that the longest text takes."""
    return max(
        (
            len(text) if text.isascii() and text.isprintable() else cell_len(plain(text, look))
            for text in texts
        ),
        default=0,
    )
