import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.style import Style

from hsaudio.model import LABELS, Mark
from hsaudio.render.look import Look
from hsaudio.tui.bench.lanes.mark_row import Gist, Named, named_row
from hsaudio.workspace.viewing.view import View


def named(start_s, end_s, label, sign=""):
    return Named(Mark(start_s, end_s, label), label, sign, Style())


def drawn(entries, zoom_s):
    return "".join(named_row(entries, View(100, 40, zoom_s), Look.ASCII)[0])


def test_a_long_marks_name_keeps_clear_of_the_sounds_within_it():
    entries = [named(0, 1, "noise"), named(0.45, 0.55, "S1"), named(0.75, 0.85, "S2", "?")]
    assert drawn(entries, 0.05).rstrip() == "--noise--S1----S2?--"


@given(
    st.lists(st.tuples(st.floats(0, 2), st.floats(0, 1), st.sampled_from(LABELS)), max_size=9),
    st.sampled_from([0.01, 0.05, 0.1, 0.2]),
)
def test_overlapping_marks_leave_only_whole_names_and_initials(spans, zoom_s):
    row = drawn([named(at_s, at_s + long_s, label) for at_s, long_s, label in spans], zoom_s)
    assert len(row) == 40
    assert re.fullmatch(f"({'|'.join(LABELS)}|[-1234cmn ])*", row)


@pytest.mark.parametrize(("zoom_s", "start"), [(0.5, ". . ? . . "), (2, ".?.-noise-")])
def test_zoomed_out_each_beat_is_a_dot_and_doubt_stands_out(zoom_s, start):
    entries = [named(6, 20, "noise")]
    for at_s in range(5):
        entries += [
            named(at_s, at_s + 0.1, "S1"),
            named(at_s + 0.3, at_s + 0.4, "S2", "?" * (at_s == 2)),
        ]
    cells, _ = Gist(entries, Look.ASCII).row(View(100, 40, zoom_s))
    assert "".join(cells).startswith(start)


@pytest.mark.parametrize("zoom_s", [0.1, 0.15, 0.2, 0.5])
def test_zoomed_out_a_stretch_of_doubt_keeps_its_beats_legible(zoom_s):
    entries = [
        named(0.8 * beat + at_s, 0.8 * beat + at_s + 0.1, label, "?")
        for beat in range(30)
        for at_s, label in ((0, "S1"), (0.3, "S2"))
    ]
    gist = "".join(Gist(entries, Look.ASCII).row(View(100, 40, zoom_s))[0])
    row = drawn(entries, zoom_s) if zoom_s < 0.21 else gist
    assert 3 <= row.count("?") <= 5
    assert len(re.findall(r"[12.]", row)) >= 10
