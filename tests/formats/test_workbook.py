"""Workbooks as signals, as labels and as sheets about recordings."""

import re
import struct
import sys
from datetime import datetime, timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.audio import Channels, read_audio
from hsaudio.formats.labels import read_labels
from hsaudio.formats.sheets import read_sheet
from hsaudio.model import InputError
from tests.formats.audio.writers import rezipped, xlsx

TONE = np.round(0.5 * np.sin(np.arange(200) / 3), 3)
SIGNAL = [("Time", "Voltage"), *zip(np.arange(200) / 1000, TONE, strict=True)]
LABELS = [("start", "end", "label"), (0.3, 0.4, "S1"), (1.234, 1.3, "S2"), (100, 100.1, "S1")]
STUDY = [("recording", "age", "remark"), ("a.wav", 7, 'a "loud", long one'), ("b.wav", 7.5, True)]
NOTES = [("Study notes",), ("Recorded in", 2024), ("Operator", "Kim")]


def as_signal(path):
    recording = read_audio(path)
    return recording.rate_hz, np.round(recording.samples.astype(float), 3).tolist()


def as_labels(path):
    return [(*mark.span, mark.label) for mark in read_labels(path).marks]


def as_sheet(path):
    return [row.cells for row in read_sheet(path, ("recording",)).rows]


USES = {
    "signal": (SIGNAL, as_signal, (1000, TONE.tolist())),
    "labels": (LABELS, as_labels, LABELS[1:]),
    "sheet": (STUDY, as_sheet, [("a.wav", "7", 'a "loud", long one'), ("b.wav", "7.5", "true")]),
}
LAYOUTS = {
    "plain": lambda rows: xlsx(Data=rows),
    "a title": lambda rows: xlsx(Data=[("Study of 2024, part 2",), (), *rows]),
    "titles with commas": lambda rows: xlsx(Data=[*[("Kim, Lee, ward B",)] * 4, *rows]),
    "a number as title": lambda rows: xlsx(Data=[(2024, 12), (), *rows]),
    "empty rows": lambda rows: xlsx(Data=[(), rows[0], (), rows[1], (), (), *rows[2:], ("",)]),
    "a margin": lambda rows: xlsx(Data=[(None, *row) for row in rows]),
    "several sheets": lambda rows: xlsx(Notes=NOTES, Empty=[], Data=rows),
    "a hidden copy": lambda rows: xlsx(["Old"], Old=rows[:-1], Data=rows),
    "numbers as text": lambda rows: xlsx(
        Data=[[str(v).replace("Tr", "tr") for v in r] for r in rows]
    ),
    "too small a dimension": lambda rows: rezipped(
        xlsx(Data=rows), lambda _, part: re.sub(rb'ref="A1:\w+"', b'ref="A1"', part)
    ),
}


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "book.xlsx").write_bytes(data)
        return path

    return save


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("use", USES)
def test_every_layout_reads_the_same(saved, use, layout):
    rows, read, expected = USES[use]
    assert read(saved(LAYOUTS[layout](rows))) == expected


@pytest.mark.parametrize("use", USES)
def test_two_sheets_that_fit_are_named(saved, use):
    rows, read, _ = USES[use]
    with pytest.raises(InputError, match="the sheets 'Rest', 'Run' could each be meant"):
        read(saved(xlsx(Rest=rows, Notes=NOTES, Run=rows)))


@pytest.mark.parametrize(
    ("use", "spoilt"),
    [("signal", [(1, "x")] * 21), ("labels", [("1.1x", 2, "S1")]), ("sheet", [tuple("abcd")])],
)
def test_no_other_sheet_stands_in_for_a_spoilt_one(saved, use, spoilt):
    rows, read, _ = USES[use]
    with pytest.raises(InputError, match=r"sheet 'Final': line \d+.* If you mean another sheet"):
        read(saved(xlsx(Draft=rows, Final=[*rows, *spoilt])))


def test_a_sheet_keeps_its_dates_and_may_be_a_csv_in_one_column(saved):
    born = datetime(2020, 1, 2)  # noqa: DTZ001
    for rows in ([("recording", "born"), ("a", born)], [("recording,born",), ("a,2020-01-02",)]):
        assert as_sheet(saved(xlsx(Data=rows))) == [("a", "2020-01-02")]


@pytest.mark.parametrize("variable", ["run", "Run.Voltage", "Run.2"])
def test_the_user_picks_a_sheet_with_its_own_clock(saved, variable):
    faster = [SIGNAL[0], *((time_s / 2, value) for time_s, value in SIGNAL[1:])]
    recording = read_audio(saved(xlsx(Rest=SIGNAL, Run=faster)), Channels(variable=variable))
    assert (recording.rate_hz, recording.warnings) == (2000, ())


def test_a_sheets_title_tells_the_sound_and_the_rest_is_left_out_aloud(saved):
    warnings = read_audio(saved(xlsx(ECG=SIGNAL, PCG=SIGNAL))).warnings
    assert warnings == ("read the sheet 'PCG', and left out 'ECG'",)


@pytest.mark.parametrize(
    "clock",
    [lambda step: datetime(2024, 5, 1) + step, lambda step: (datetime.min + step).time(), abs],  # noqa: DTZ001, DTZ901
    ids=["date", "time", "duration"],
)
def test_times_may_be_formatted_as_such(saved, clock):
    rows = [(clock(timedelta(milliseconds=k)), value) for k, value in enumerate(TONE)]
    assert as_signal(saved(xlsx(Data=rows))) == USES["signal"][2]


def test_a_fault_is_placed_by_its_sheet_and_row(saved):
    with pytest.raises(InputError, match="sheet 'Data': line 6: the start must be a number"):
        as_labels(saved(xlsx(Notes=NOTES[:2], Data=[(), *LABELS, ("#DIV/0!", 2, "S2")])))


def test_formulas_without_a_value_are_reported(saved):
    labels = read_labels(saved(xlsx(Data=[*LABELS, (2, "=A5+0.1", "S2")])))
    assert "never calculated" in labels.notes[0]


def in_the_grid(old, new):
    return rezipped(xlsx(Data=LABELS), lambda _, part: part.replace(old, new))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(999), r"old \.xls, or a workbook with a password"),
        (xlsx(Data=[]), "sheets are empty"),
        (xlsx(Data=LABELS).replace(b"xl/workbook.xml", b"xl/workbook.bin"), r"save it as \.xlsx"),
        (in_the_grid(b"</sheetData>", b""), "damaged workbook"),
        (in_the_grid(b'<row r="4"', b'<row r="4000000000"'), "over 1,048,576 rows"),
    ],
    ids=["old", "empty", "binary", "damaged", "a far row"],
)
def test_a_refusal_names_the_cause(saved, data, cause):
    with pytest.raises(InputError, match=cause):
        as_labels(saved(data))


@pytest.mark.parametrize(
    ("name", "limit", "cause"),
    [
        ("workbook.MOST_SHEETS", 1, "over 1 sheets"),
        ("workbook.MOST_CELLS", 9, "over 9 cells"),
        ("labels.catalogue.MOST_ENTRIES", 3, "over 3 rows"),
    ],
)
def test_limits_are_checked_before_anything_is_parsed(saved, monkeypatch, name, limit, cause):
    path = saved(xlsx(Notes=NOTES, Data=LABELS))
    monkeypatch.setattr(f"hsaudio.formats.{name}", limit)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=cause):
        as_labels(path)


@pytest.mark.parametrize("use", USES)
def test_what_would_unpack_to_gigabytes_is_refused_unread(saved, use):
    data = xlsx(Data=LABELS)
    at = data.index(b"PK\1\2") + 24
    with pytest.raises(InputError, match="unpacked, it is larger than the limit"):
        USES[use][1](saved(data[:at] + struct.pack("<I", 3 * 10**9) + data[at + 4 :]))


def test_without_the_extra_the_error_names_it(saved, monkeypatch):
    path = saved(xlsx(Data=LABELS))
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match='"xlsx" extra'):
        as_labels(path)


@cache
def intact(use):
    return xlsx(Data=USES[use][0][:80])


@pytest.mark.parametrize("use", USES)
@given(
    member=st.sampled_from(["sheet1", "sheet1", "workbook", "styles", "Content_Types"]),
    place=st.floats(0, 1),
    junk=st.text('019-.eZ"<>/ ', max_size=3),
)
def test_damage_within_the_archive_gives_a_result_or_one_line(saved, use, member, place, junk):
    def damage(name, part):
        at = int(place * len(part))
        return part[:at] + junk.encode() + part[at + 1 :] if member in name else part

    try:
        outcome = USES[use][1](saved(rezipped(intact(use), damage)))
    except InputError as error:
        outcome = str(error)
    assert re.fullmatch(r".*book\.xlsx: .+", outcome) if isinstance(outcome, str) else outcome
