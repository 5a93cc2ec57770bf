import csv
import io
import json

import numpy as np
import pytest

from hsaudio.model import (
    TIME_AXIS,
    Axis,
    Column,
    Curve,
    Image,
    Plot,
    Report,
    Scatter,
    Table,
)
from hsaudio.render.data import main_table, reports_csv, reports_json

HERTZ, LEVEL = Axis("frequency", "Hz"), Axis("level", "dB")


def table_report(names, *rows):
    return Report(Table("", map(Column, names), rows, summary={"median": {}}))


def test_many_recordings_make_one_tidy_table():
    named = [
        ("a.wav", table_report(["beat", "x_ms"], (1, 0.1), (2, None))),
        ("=empty.wav", table_report(["beat", "x_ms"])),
        ("c.wav", table_report(["beat", "found"], (1, True))),
    ]
    assert reports_csv(named).splitlines() == [
        "recording,beat,x_ms,found",
        "a.wav,1,0.1,",
        "a.wav,2,,",
        "'=empty.wav,,,",
        "c.wav,1,,true",
    ]


def test_a_table_keeps_its_own_recording_column():
    report = table_report(["x", "recording"], (1, "own.wav"))
    assert reports_csv([("joint", report)]) == "recording,x\nown.wav,1\n"


def test_a_large_image_becomes_a_bounded_grid_with_its_peak():
    values = np.full((300, 3000), -80.0)
    values[123, 2000] = -3
    image = Image("", values, np.arange(3000) / 100, np.arange(300), TIME_AXIS, HERTZ, LEVEL)
    rows = list(csv.DictReader(io.StringIO(reports_csv([("a", Report(image))]))))
    peak = max(rows, key=lambda row: float(row["level_db"]))
    assert len(rows) <= 256 * 128
    assert float(peak["level_db"]) == -3
    assert float(peak["time_s"]) == pytest.approx(20, abs=0.06)
    assert float(peak["frequency_hz"]) == pytest.approx(123, abs=1)


def test_a_small_image_is_exact_and_like_axes_get_distinct_names():
    image = Image("", [[1, 2], [3, np.nan]], [0, 1], [5, 6], TIME_AXIS, TIME_AXIS, Axis("p", "%"))
    table = main_table(Report(image))
    assert [column.name for column in table.columns] == ["x_time_s", "y_time_s", "p_percent"]
    assert table.rows == ((0, 5, 1), (0, 6, 3), (1, 5, 2), (1, 6, None))


def test_a_plot_has_a_row_per_point():
    series = [Curve("mean", [0], [1], spread=[2]), Scatter("best", [3], [4], labels=["a.wav"])]
    assert reports_csv([("r", Report(Plot("", series, HERTZ, LEVEL)))]).splitlines() == [
        "recording,series,frequency_hz,level_db,spread,label",
        "r,mean,0.0,1.0,2.0,",
        "r,best,3.0,4.0,,a.wav",
    ]


def test_json_is_strict_and_holds_everything(everything):
    document = json.loads(reports_json([("a.wav", everything)]), parse_constant=pytest.fail)
    (report,) = document["reports"]
    table, image, plot, blank, *_ = report["parts"]
    assert (document["version"], report["recording"]) == (1, "a.wav")
    assert table["rows"] == everything.table.records()
    assert table["summary"]["median"]["level_db"] == 1
    assert table["flagged"] == [{"row": 2, "column": "level_db"}]
    assert image["values"][4][3] == 12
    assert image["y_axis"] == {"label": "frequency", "unit": "Hz", "log": True, "limits": None}
    assert plot["series"][0]["spread"] == plot["series"][2]["times_s"] == [0, 1, 2, 3, 4]
    assert blank["values"] == [[None]]
    assert report["notes"] == list(everything.notes)
    assert report["highlights"][0]["label"] == "murmur"
