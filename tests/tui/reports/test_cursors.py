import numpy as np
import pytest

from hsaudio.model import TIME_AXIS, Axis, Column, Curve, Image, Plot, Scatter, Table
from hsaudio.render.look import Look
from hsaudio.render.picture import draw
from hsaudio.tui.reports.cursors import FigureCursor, TableCursor, Target

LEVEL = Axis("level", "dB")


def pictured(cursor):
    return draw(cursor.figure, 80, 20, Look.ASCII, cursor.window)


def test_sorting_falls_then_rises_then_stops_with_gaps_last():
    cursor = TableCursor(Table("", [Column("x")], [[2], [None], [-1], [0], [5]], times_s=range(5)))
    orders = []
    for _ in range(3):
        cursor.sort()
        orders.append(list(cursor.order))
    assert orders == [[4, 0, 3, 2, 1], [2, 3, 0, 4, 1], [0, 1, 2, 3, 4]]


def test_a_sorted_row_keeps_its_time_and_recording():
    table = Table("", [Column("x"), Column("recording")], [[1, "a"], ["text", "b"]], times_s=[3, 4])
    cursor = TableCursor(table)
    cursor.sort()
    assert cursor.target() == Target(4, "b", "text")
    cursor.move(99, 99)
    assert (cursor.column, cursor.target()) == (1, Target(3, "a", 1))


def test_the_cursor_starts_on_an_images_peak_and_reads_it():
    values = np.full((50, 1001), -60.0)
    values[19, 730] = -3
    x, y = np.linspace(0, 10, 1001), np.arange(10, 510, 10)
    hertz = Axis("frequency", "Hz", log=True)
    cursor = FigureCursor(Image("", values, x, y, TIME_AXIS, hertz, LEVEL))
    assert cursor.readout(pictured(cursor)) == ["time 7.3 s", "frequency 200 Hz", "level -3 dB"]
    cursor.magnify(8)
    assert cursor.window.high - cursor.window.low == pytest.approx(10 / 8, abs=0.01)
    assert cursor.readout(pictured(cursor))[2] == "level -3 dB"
    cursor.move(-200, 0, pictured(cursor))
    assert cursor.window.low < cursor.target().time_s < cursor.window.high < 7.3
    assert cursor.readout(pictured(cursor))[2] == "level -60 dB"


def test_a_column_reads_every_curve():
    series = [Curve("rising", [0, 10], [0, 100]), Curve("short", [0, 1], [5, 5])]
    cursor = FigureCursor(Plot("", series, Axis("lag", "ms"), LEVEL))
    place, rising, short = cursor.readout(pictured(cursor))
    assert (place, short) == ("lag 5 ms", "short –")
    assert float(rising.split()[1]) == pytest.approx(50, abs=1)
    assert cursor.target() == Target()


def test_the_cursor_steps_among_points_and_snaps_to_a_click():
    points = Scatter("", [3, 1, np.nan, 2], [2, 1, 0, 3], labels="cazb", times_s=[30, 10, 0, 20])
    cursor = FigureCursor(Plot("", [points], LEVEL, Axis("y")))
    picture = pictured(cursor)
    assert cursor.target() == Target(10, "a")
    cursor.move(1, 0, picture)
    assert cursor.target() == Target(20, "b")
    cursor.move(0, 1, picture)
    assert cursor.target() == Target(30, "c")
    cursor.point_at(3, picture.rows - 3, picture)
    assert cursor.target() == Target(10, "a")
