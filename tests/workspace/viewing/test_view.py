import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio import Recording
from hsaudio.workspace.viewing.outline import LOWEST_HZ, Outline
from hsaudio.workspace.viewing.view import View

moves = st.one_of(
    st.floats(-0.1, 1.1).map(lambda share: lambda view: view.at(share * view.duration_s)),
    st.floats(-3, 3).map(lambda pages: lambda view: view.panned(pages)),
    st.booleans().map(lambda closer: lambda view: view.zoomed(closer=closer)),
    st.integers(1, 300).map(lambda columns: lambda view: view.resized(columns)),
    st.just(lambda view: view.showing(view.duration_s / 3, view.duration_s / 2)),
)


@given(st.floats(0.001, 7200), st.lists(moves))
def test_the_cursor_is_always_on_screen_and_in_the_recording(duration_s, some_moves):
    view = View(duration_s, 74)
    for move in some_moves:
        view = move(view)
        assert 0 <= view.column_of(view.cursor_s) < view.columns
        assert 0 <= view.start_s < view.end_s <= duration_s + view.column_s
        assert 0 <= view.cursor_s <= duration_s


def test_the_view_pages_and_does_not_scroll():
    view, starts_s = View(20, 74), set()
    for time_s in np.arange(0, 10, 0.05):
        view = view.at(time_s)
        starts_s.add(view.start_s)
    assert len(starts_s) == 3


def test_nudges_go_down_to_a_millisecond():
    assert [View(20, 74, zoom_s).nudge_s for zoom_s in (None, 0.005)] == [0.01, 0.001]


@pytest.mark.parametrize("zoom_s", [0.00025, 0.05, 2, 1000])
def test_a_peak_of_one_sample_shows_at_any_zoom(zoom_s):
    samples = np.zeros(2_400_000)
    samples[1_234_567] = -1
    time_s = 1_234_567 / 4000
    view = View(600, 154, zoom_s).at(time_s)
    lows, _ = Outline(Recording(samples, 4000)).peaks(view.edges_s(2))
    assert lows.min() == -1
    assert abs(lows.argmin() // 2 - view.column_of(time_s)) <= 1


def test_a_tone_lights_its_row_of_the_spectrogram_at_its_level():
    outline = Outline(Recording(0.1 * np.sin(2 * np.pi * 440 * np.arange(8000) / 4000), 4000))
    levels_db = outline.levels_db(0.5, 1.5, 20, 10)[:, 10]
    edges_hz = np.geomspace(LOWEST_HZ, outline.highest_hz, 11)
    assert edges_hz[levels_db.argmax()] < 440 < edges_hz[levels_db.argmax() + 1]
    assert levels_db.max() == pytest.approx(-20, abs=3)
