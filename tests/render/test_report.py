import io
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len
from rich.console import Console

from hsaudio.model import TIME_AXIS, Axis, Column, Curve, Image, Plot, Report, Scatter, Table
from hsaudio.render.images import image_grid, image_scales
from hsaudio.render.look import Look
from hsaudio.render.picture import draw
from hsaudio.render.report import report_renderable
from hsaudio.render.ticks import Scale

HERTZ, LEVEL = Axis("frequency", "Hz", log=True), Axis("level", "dB")


def printed(report, look=Look.ASCII, width=80, **console_options):
    console = Console(file=io.StringIO(), width=width, **console_options)
    console.print(report_renderable(report, look))
    return console.file.getvalue()


def reduced(values, level_axis, columns):
    image = Image("", [values], np.arange(len(values)), [1], TIME_AXIS, HERTZ, level_axis)
    return image_grid(image, Scale(-0.5, len(values) - 0.5), Scale(0.9, 1.1), columns, 1)[0]


@pytest.mark.parametrize("look", Look)
@pytest.mark.parametrize("width", [1, 12, 40, 80, 200])
def test_anything_fits_any_width(everything, look, width):
    text = printed(everything, look, width)
    assert max(map(cell_len, text.splitlines())) <= width
    assert "\x1b" not in text
    assert text.isascii() == (look is Look.ASCII)


def test_looks_send_only_the_colours_that_they_allow(everything):
    sent = {
        look: printed(everything, look, force_terminal=True, color_system="truecolor")
        for look in (Look.COLOUR, Look.ASCII)
    }
    assert "48;2;" in sent[Look.COLOUR]
    assert "8;2;" not in sent[Look.ASCII]


def luminance(rgb):
    shares = np.array(rgb, dtype=float) / 255
    linear = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4)
    return linear @ [0.2126, 0.7152, 0.0722]


def test_printed_text_reads_on_a_light_terminal_and_on_a_dark_one(everything):
    tables_and_plots = Report(*(part for part in everything.parts if not isinstance(part, Image)))
    sent = printed(tables_and_plots, Look.COLOUR, force_terminal=True, color_system="truecolor")
    (flagged,) = re.findall(r"38;2;(\d+);(\d+);(\d+)m *5.0\*", sent)
    assert 1.05 / (luminance(flagged) + 0.05) > 4.5  # WCAG's contrast with white
    for ink in set(re.findall(r"38;2;(\d+);(\d+);(\d+)", sent)):
        assert 3.75 * 0.05 < luminance(ink) + 0.05 < 1.05 / 3.75


def test_figures_without_values_say_so(everything):
    assert printed(everything).count("nothing to draw") == 2


def test_a_table_shows_flags_summary_and_trend():
    table = Table(
        "Beats",
        [Column("beat"), Column("systole_ms", 0, trend=True)],
        [(1, 300.2), (2, None), (3, 410.0), (4, 299.9)],
        summary={"median": {"systole_ms": 300.2}},
        flagged=[(2, "systole_ms")],
    )
    assert printed(Report(table, notes="A note.")).splitlines() == [
        "Beats",
        "  beat  systole ms",
        "-------------------",
        "     1         300",
        "     2           -",
        "     3         410*",
        "     4         300",
        "-------------------",
        "median         300",
        "* stands out",
        "",
        "systole ms  _ #_  300 to 410",
        "",
        "A note.",
    ]


@given(st.integers(1, 30), st.integers(1, 6), st.integers(30, 120))
def test_no_number_is_lost_or_cut_however_many_columns(column_count, row_count, width):
    numbers = 100_000 + np.arange(row_count * column_count).reshape(row_count, -1)
    columns = [Column(f"some_long_measure_{index}_ms") for index in range(column_count)]
    words = printed(Report(Table("", columns, numbers.tolist())), width=width).split()
    assert set(map(str, numbers.ravel())) <= set(words)


def test_one_wide_row_is_turned_on_its_side():
    table = Table("One", [Column(f"measure_number_{index}_ms") for index in range(9)], [range(9)])
    assert printed(Report(table)).splitlines()[3] == "measure number 2 ms  2"


def test_a_few_rows_of_sentences_wrap_and_stay_rows():
    rows = [("Beats", "many words " * 12, ""), ("Noise", "few", "1 s")]
    table = Table("Prose", map(Column, ("finding", "description", "evidence")), rows)
    assert printed(Report(table)).splitlines()[1].split() == ["finding", "description", "evidence"]


def test_an_image_keeps_a_single_peak_where_its_axes_say():
    values = np.full((300, 5000), -60.0)
    x, y = np.linspace(0, 10, 5000), np.geomspace(10, 1000, 300)
    values[np.searchsorted(y, 200), np.searchsorted(x, 6.03)] = 0
    picture = draw(Image("", values, x, y, TIME_AXIS, HERTZ, LEVEL), 80, 24, Look.ASCII)
    lines = ["".join(segment.text for segment in line) for line in picture.lines]
    (row,) = [line for line in lines[picture.top :] if "@" in line]
    assert row.split()[0] == "200"
    assert lines[-2][row.index("@")] == "6"
    assert lines[0].startswith("frequency (Hz)")
    assert lines[-1].strip() == "time (s)"


def test_each_kind_of_level_is_reduced_in_its_own_way():
    assert reduced([-9, -1, -5, -7], LEVEL, 2).tolist() == [-1, -5]
    assert reduced([-9, 1, 8, -7], Axis("amplitude"), 2).tolist() == [-9, 8]
    assert reduced([0, 1, 0, 0], Axis("recurs"), 2).tolist() == [0.5, 0]
    assert reduced([3, 0, -3, 3, 1, -3], Axis("phase", "rad"), 2).tolist() == [0, 1]
    assert reduced([-9, -1], LEVEL, 4).tolist() == [-9, -9, -1, -1]


def test_an_image_is_blank_beyond_its_ends():
    image = Image("", [[1, 2]], [1.5, 2.5], [1], TIME_AXIS, HERTZ, LEVEL)
    grid = image_grid(image, Scale(0, 4), image_scales(image)[1], 4, 1)
    np.testing.assert_array_equal(grid, [[np.nan, 1, 2, np.nan]])


@pytest.mark.parametrize(("look", "signs"), [(Look.COLOUR, "12●▲"), (Look.ASCII, "*=O^")])
def test_series_differ_by_more_than_colour(look, signs):
    series = [
        Curve("low", [0, 1], [0, 0]),
        Curve("high", [0, 1], [3, 3]),
        Scatter("one", [0.5], [1]),
        Scatter("two", [0.5], [2]),
    ]
    picture = draw(Plot("", series, TIME_AXIS, LEVEL), 80, 16, look)
    legend, *rows = ("".join(segment.text for segment in line) for line in picture.lines)
    body = "".join(row[picture.left :] for row in rows[: picture.rows])
    assert set(signs) <= set(body) & set(legend)


def test_a_long_row_folds_into_columns_and_keeps_its_flag():
    columns = [Column(f"measure_{index}") for index in range(25)]
    table = Table("", columns, [range(25)], flagged=[(0, "measure_10")])
    assert printed(Report(table)).splitlines()[2].split() == [
        *("measure", "1", "1"),
        *("measure", "10", "10*"),
        *("measure", "19", "19"),
    ]


def test_recordings_are_named_without_the_folder_that_they_share():
    table = Table("", [Column("recording")], [[str(Path("data", name))] for name in ("ab", "ac")])
    assert printed(Report(table)).split()[-2:] == ["ab", "ac"]


@pytest.mark.parametrize(("look", "marker"), [(Look.COLOUR, "●"), (Look.ASCII, "O")])
def test_a_curve_never_hides_a_point(look, marker):
    series = [Scatter("", [0.2, 0.5], [0, 0]), *(Curve(name, [0, 1], [0, 0]) for name in "ab")]
    assert printed(Report(Plot("", series, TIME_AXIS, LEVEL)), look).count(marker) == 2
