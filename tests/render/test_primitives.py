import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.color import Color
from rich.segment import Segment

from hsaudio.model import Axis, Column
from hsaudio.render.cells import format_cell, heading
from hsaudio.render.dots import sparkline, waveform_rows
from hsaudio.render.heat import RISING, SIGNED, heat_legend, heat_rows
from hsaudio.render.lines import band_dots, line_dots, outline
from hsaudio.render.look import Look
from hsaudio.render.ticks import Scale, format_number, linear_ticks, log_ticks, time_ruler


def text_of(line):
    return "".join(segment.text for segment in line)


def lightness(colour):
    red, green, blue = (np.array(colour) / 255) ** 2.2
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


def test_a_waveform_sets_the_dots_of_its_range():
    lows = np.array([-1, np.nan, np.nan, 0.1, np.nan, np.nan])
    highs = np.array([1, np.nan, np.nan, 0.9, np.nan, np.nan])
    assert waveform_rows(lows, highs, 2, Look.COLOUR) == ["⡇⢸ ", "⡇  "]
    assert waveform_rows(lows, highs, 2, Look.ASCII) == ["|| ", "|  "]


def test_a_step_in_a_waveform_is_joined():
    step = np.array([-1.0, 1.0])
    assert waveform_rows(step, step, 2, Look.COLOUR) == ["⢸", "⡏"]


def test_a_sparkline_keeps_gaps_and_outliers():
    assert sparkline([0, None, 4, 7.9, 8], Look.COLOUR) == "▁ ▅██"
    assert sparkline([5] * 30 + [0] + [5] * 69, Look.COLOUR, 10) == "███▁██████"
    assert sparkline([None, None], Look.ASCII) == "  "


@pytest.mark.parametrize("look", [Look.COLOUR, Look.COLOUR_256])
def test_lightness_rises_with_level(look):
    (row,) = heat_rows(np.tile(np.linspace(0, 1, 200), (2, 1)), look)
    steps = [lightness(segment.style.bgcolor.get_truecolor()) for segment in row]
    assert len(steps) >= 15
    assert (np.diff(steps) > 0).all()


def test_signed_levels_are_darkest_at_zero():
    steps = [lightness(Color.from_ansi(number).get_truecolor()) for number in SIGNED.steps_of_256]
    assert np.argmin(steps) == len(steps) // 2
    assert text_of(heat_rows(np.array([[0, 0.5, 1], [0.5] * 3]), Look.ASCII, SIGNED)[0]) == "M #"


def test_the_first_row_of_levels_is_the_lower_half_cell():
    ((cell,),) = heat_rows(np.array([[1.0] * 3, [0.0] * 3]), Look.COLOUR)
    darkest, lightest = map(tuple, RISING.rgb(2))
    assert (cell.text, cell.style.color.triplet, cell.style.bgcolor.triplet) == (
        "▄▄▄",
        lightest,
        darkest,
    )


def test_missing_levels_are_blank():
    assert heat_rows(np.full((2, 4), np.nan), Look.COLOUR) == [[Segment("    ")]]


def test_the_legend_names_both_ends():
    assert text_of(heat_legend(-60, 0, "dB", Look.ASCII, 10)) == "-60 [   .:-+*#@] 0 dB"


def test_ticks_are_round():
    assert linear_ticks(-0.03, 0.61, 5) == [0, 0.2, 0.4, 0.6]
    assert log_ticks(20, 1000, 6) == [20, 50, 100, 200, 500, 1000]
    assert [label for _, label in Scale(-1, 1).ticks(5)] == ["-1.0", "-0.5", "0.0", "0.5", "1.0"]


@given(st.lists(st.floats(-1e30, 1e30), max_size=4), st.booleans(), st.integers(1, 20))
def test_any_values_get_a_scale_with_distinct_ticks_on_it(values, log, most):
    ticks = Scale.of(Axis("x", log=log), np.array(values)).ticks(most)
    assert len({label for _, label in ticks}) == len(ticks) <= most
    assert all(-1e-3 <= share <= 1 + 1e-3 for share, _ in ticks)


def test_the_ruler_marks_the_cell_of_each_time():
    assert time_ruler(1, 3.5, 35, Look.ASCII) == "|1 s          |2 s          |3 s   "
    assert time_ruler(0, 3500, 35, Look.ASCII) == "|0:00             |30:00".ljust(35)


def test_a_line_is_clipped_at_the_edge_not_bent():
    dots = line_dots(np.array([-1.0, 2.0]), np.array([2.0, -1.0]), (8, 8))
    assert dots.diagonal().all()
    assert not np.triu(dots, 2).any()
    assert not np.tril(dots, -2).any()


def test_nan_breaks_a_line():
    dots = line_dots(np.linspace(0, 1, 5), np.array([0.5, 0.5, np.nan, 0.5, 0.5]), (1, 10))
    assert dots[0].tolist() == [True] * 3 + [False] * 4 + [True] * 3


def test_thinning_a_line_keeps_its_dots():
    x, y = np.linspace(0, 1, 5000), np.random.default_rng(0).normal(0.5, 0.02, 5000)
    y[1234] = 1
    assert len(outline(x, y, 40)[0]) <= 4 * 41
    assert np.argwhere(line_dots(x, y, (20, 40))[0]).tolist() == [[9]]


def test_a_band_fills_between_its_edges():
    dots = band_dots(np.array([0.0, 1.0]), np.full(2, 0.25), np.full(2, 0.55), (10, 8))
    assert np.flatnonzero(dots.any(axis=1)).tolist() == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(None, 1, "–"), (-0.01, 1, "0.0"), (True, 0, "yes"), (7, None, "7"), (0.12345, None, "0.123")],
)
def test_cells(value, decimals, text):
    assert format_cell(value, Column("x", decimals)) == text


def test_numbers_keep_three_figures():
    assert list(map(format_number, (1234.5, 0.5, 2e-9, 3e12))) == ["1234", "0.5", "2e-09", "3e+12"]


def test_a_heading_comes_from_the_name():
    assert heading(Column("s1_level_db")) == "S1 level dB"
    assert heading(Column("s1_level_db", heading="τ"), Look.ASCII) == "tau"
