import io
import subprocess
import sys
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from hsaudio.render.look import Colour, Look, detect_look
from hsaudio.render.text import plain, shortened, wrapped

ANY_TEXT = st.text(st.characters(exclude_categories=()))


class Terminal(io.TextIOWrapper):
    def __init__(self, encoding="utf-8"):
        super().__init__(io.BytesIO(), encoding)

    def isatty(self):
        return True


@pytest.mark.parametrize(
    ("environ", "look"),
    [
        ({"TERM": "xterm-256color", "COLORTERM": "truecolor"}, Look.COLOUR),
        ({"WT_SESSION": "1"}, Look.COLOUR),
        ({"TERM": "tmux-256color"}, Look.COLOUR_256),
        ({"TERM": "xterm-256color", "NO_COLOR": ""}, Look.COLOUR_256),
        ({"COLORTERM": "truecolor", "NO_COLOR": "1"}, Look.ASCII),
        ({"TERM": "dumb"}, Look.ASCII),
        ({"TERM": "linux"}, Look.ASCII),
        ({"TERM": "vt100"}, Look.ASCII),
        ({"TERM": "vte-256color"}, Look.COLOUR_256),
    ],
)
def test_the_environment_picks_the_look(environ, look):
    assert detect_look(Terminal(), environ) is look


def test_a_pipe_or_a_narrow_encoding_gets_ascii():
    environ = {"COLORTERM": "truecolor"}
    assert detect_look(io.StringIO(), environ) is Look.ASCII
    assert detect_look(Terminal("latin-1"), environ) is Look.ASCII
    assert detect_look(io.StringIO(), environ | {"FORCE_COLOR": "1"}) is Look.COLOUR


def test_ascii_styles_keep_weight_but_no_colour():
    style = Look.ASCII.style(Colour.RED, Colour.PANEL, bold=True)
    assert (style.color, style.bgcolor, style.bold) == (None, None, True)


def test_codes_are_shown_and_markup_is_left_alone():
    assert plain("\x1b[2J[red]心\n\u202e\udc80") == r"\x1b[2J[red]心\n\u202e\udc80"


def test_ascii_spells_units_and_accents():
    assert plain("Ahlström: 5 µV² ± τ × 心", Look.ASCII) == r"Ahlstrom: 5 uV^2 +/- tau x \u5fc3"


@given(ANY_TEXT)
def test_any_text_becomes_safe(text):
    assert not {"Cc", "Cs", "Zl", "Zp"} & set(map(unicodedata.category, plain(text)))
    assert plain(text, Look.ASCII).isascii()


@given(st.text("ab 心音", max_size=40), st.integers(2, 12))
def test_text_is_cut_and_wrapped_by_cells(text, width):
    assert cell_len(shortened(text, width, Look.COLOUR)) <= width
    lines = wrapped(text, width)
    assert max(map(cell_len, lines)) <= width
    assert "".join(lines).replace(" ", "") == text.replace(" ", "")


def test_rendering_loads_nothing_heavy():
    code = (
        "import sys, hsaudio.render.report, hsaudio.render.data, hsaudio.render.paper.files;"
        "print(*{'scipy', 'textual', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
