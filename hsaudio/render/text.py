"""Text made fit for a terminal: nothing in it is obeyed, and it suits the look."""

import re
import textwrap
import unicodedata

from rich.cells import cell_len, chop_cells, set_cell_size

from hsaudio.render.look import Look

# Control codes, line separators, marks that reverse the direction of writing, and surrogates.
_OBEYED = re.compile(
    "[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)
_SPELT_AS = {
    "-": "–—−‑·",
    "'": "‘’′",
    '"': "“”",
    "u": "µμ",
    "x": "×",
    "+/-": "±",
    "deg": "°",
    "^2": "²",
    "^3": "³",
    "~": "≈",
    "<=": "≤",
    ">=": "≥",
    "<-": "←",
    "->": "→",
    "^": "↑",
    "v": "↓",
}
_SPELLINGS = {ord(each): spelling for spelling, signs in _SPELT_AS.items() for each in signs}


def plain(text: object, look: Look = Look.COLOUR) -> str:
    r"""Return text as one line, with anything a terminal would obey spelt out, as in `\x1b`.

    In the ASCII look the result has 7 bits. Markup is left as it is: never parse the result.
    """
    shown = _OBEYED.sub(lambda found: _escaped(found.group()), str(text))
    if look is not Look.ASCII or shown.isascii():
        return shown
    return "".join(map(_in_seven_bits, shown.translate(_SPELLINGS)))


def shortened(text: str, width: int, look: Look) -> str:
    """Return text cut to at most `width` cells, with a mark where it was cut."""
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1) + look.pick("…", "~") if width > 0 else ""


def wrapped(text: str, width: int) -> list[str]:
    """Return at least one line of at most `width` cells, broken between words where possible."""
    if cell_len(text) <= width:
        return [text]
    lines = textwrap.wrap(text, max(width, 2), break_on_hyphens=False)
    return [piece for line in lines for piece in chop_cells(line, max(width, 2))] or [""]


def _in_seven_bits(character: str) -> str:
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFKD", character)
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    if bare.isascii():
        return bare
    if (name := unicodedata.name(character, "")).startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda")
    return _escaped(character)


def _escaped(character: str) -> str:
    return character.encode("unicode_escape").decode()
