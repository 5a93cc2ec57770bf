from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from hsaudio.render.look import Look
from hsaudio.tui.lists.layout import GUTTER, WHOLE, Heading, Layout

HEADINGS = [Heading("name", "name", 30), Heading("x", "x", 5), Heading("notes", "notes", 40)]
LAYOUT = Layout(
    HEADINGS, [("name", 10), ("notes", 8), ("x", WHOLE), ("name", WHOLE), ("notes", 20)]
)


def widths(room):
    return {each.name: each.width for each in LAYOUT.fitted(room)}


def test_claims_are_met_in_turn():
    assert widths(21) == {"name": 11, "notes": 8}
    assert widths(27) == {"name": 10, "x": 5, "notes": 8}
    assert widths(200) == {"name": 30, "x": 5, "notes": 20}


@given(st.integers(0, 100))
def test_the_columns_never_overrun(room):
    assert sum(width + GUTTER for width in widths(room).values()) <= room + GUTTER


@given(st.text(), st.integers(1, 12), st.booleans(), st.booleans(), st.sampled_from(Look))
def test_any_text_fills_its_cell_exactly(text, width, is_number, is_path, look):
    heading = Heading("", "", width, is_number, is_path)
    assert cell_len(heading.filled(text, look)) == width + GUTTER


def test_a_path_keeps_its_end():
    assert Heading("", "", 8, is_path=True).filled("ward/b/17.wav", Look.ASCII) == "~/17.wav  "
