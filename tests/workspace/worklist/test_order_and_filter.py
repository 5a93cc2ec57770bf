from pathlib import Path

import pytest

from hsaudio.model import Column, UsageError
from hsaudio.store.sidecar import Details
from hsaudio.workspace.sessions.listing import RecordingEntry
from hsaudio.workspace.worklist.filtering import admitted, term_for, with_term
from hsaudio.workspace.worklist.measuring import Measurement
from hsaudio.workspace.worklist.ordering import Order, sorted_rows
from hsaudio.workspace.worklist.rows import WorkList

COLUMNS = (
    Column("doubt", 2),
    Column("heart_rate_bpm", 0, heading="bpm"),
    Column("rhythm"),
    Column("s3"),
    Column("findings"),
)
CELLS = {
    "a": ("done", 0.104, 99.6, "regular", "absent", ""),
    "b": ("new", 1.0, None, None, "unknown", ""),
    "c": ("started", 0.5, 61.0, "irregular", "present", "S3, late murmur"),
    "d": ("skipped", 0.104, 140.0, "regular", "unknown", "late murmur"),
    "e": ("new",),  # still to be measured
}


@pytest.fixture
def table():
    table = WorkList(Path())
    table.set_paths([Path(name) for name in CELLS])
    for row, (review, *cells) in zip(table.rows.values(), CELLS.values(), strict=True):
        notes = "Ask again, x=1" * (row.name == "d")
        row.entry, row.is_read = RecordingEntry(row.path, Details(review=review, notes=notes)), True
        if cells:
            values = {column.name: cell for column, cell in zip(COLUMNS, cells, strict=True)}
            table.set_measurement(row, Measurement(values, COLUMNS), "")
        row.gather()
    return table


def names(rows):
    return "".join(row.name for row in rows)


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ("doubt", "bcade"),
        ("-doubt", "adcbe"),
        ("BPM", "cadbe"),
        ("-heart_rate_bpm", "dacbe"),
        ("review", "becad"),
        ("-recording", "edcba"),
        ("rhythm", "cadbe"),
        ("s3", "cbdae"),
        ("notes", "dabce"),
    ],
)
def test_the_worst_comes_first_ties_stay_and_blanks_go_last(table, order, expected):
    name, is_reversed = Order.parse(order)
    rows = sorted_rows(table.rows.values(), table.column_called(name), is_reversed=is_reversed)
    assert names(rows) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("", "abcde"),
        ("doubt>", "abcde"),
        ("doubt>0.1", "bc"),
        ("doubt <= 0,1", "ad"),
        ("doubt< .6 bpm>=100", "ad"),
        ("bpm=100,61", "ac"),
        ("bpm=none", "b"),
        ("review=new,started", "bce"),
        ("Review != done", "bcde"),
        ("rhythm=regular", "ad"),
        ("rhythm!=regular", "bc"),
        ("rhythm>1", ""),
        ("findings=murmur", "cd"),
        ("findings=late_murmur s3=present", "c"),
        ("findings=none", "ab"),
        ("AGAIN murmur", "d"),
        ("x=1", "d"),
        ("absent", ""),
        ("s3=absent", "a"),
    ],
)
def test_a_line_admits_the_rows_that_meet_all_its_terms(table, line, expected):
    assert names(admitted(table, table.rows.values(), line)) == expected


@pytest.mark.parametrize(
    ("line", "cause"),
    [("dout<1", "No column is called dout"), ("doubt<low", "a number"), ("doubt<nan", "a number")],
)
def test_a_term_that_means_nothing_admits_nothing(table, line, cause):
    with pytest.raises(UsageError, match=cause):
        admitted(table, table.rows.values(), line)


def test_the_term_for_a_value_admits_its_row(table):
    for row in table.rows.values():
        for name, value in row.values.items():
            assert admitted(table, [row], term_for(table.columns[name], value)) == [row]


def test_a_new_term_replaces_its_like():
    assert with_term("review=new doubt>0.1 x", "review=done") == "doubt>0.1 x review=done"
    assert with_term("doubt>0.1", "doubt<") == "doubt>0.1 doubt<"
