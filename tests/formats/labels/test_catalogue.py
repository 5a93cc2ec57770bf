from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.labels import LABEL_FORMATS, format_labels, labels_beside
from hsaudio.model import LABELS, InputError, Mark, Marks

texts = st.text("aä心 1,;:'\"=[/]\\#").map(str.strip)
marks = st.builds(
    lambda start, length, label, text: Mark(
        start / 1000, (start + length) / 1000, label, text=text
    ),
    st.integers(0, 3000) | st.integers(0, 7_200_000),
    st.just(0) | st.integers(0, 300),
    st.sampled_from(LABELS),
    texts,
)
FULL = Marks(
    [
        Mark(0.1, 0.2, "S1", 0.75, source="learned"),
        Mark(0.2, 0.4, "murmur", text='=1+1, "harsh"\nlate', source="placed"),
    ]
)


@pytest.mark.parametrize("format", LABEL_FORMATS)
@given(written=st.lists(marks, max_size=8).map(Marks))
def test_marks_round_trip_to_the_millisecond(read, format, written):
    text, _ = format_labels(written, format, 7201)
    if format == "tsv":
        written = [
            replace(mark, text="")
            for mark in written.of("S1", "S2")
            if not written.has_noise(*mark.span)
        ]
    found = read(text, duration_s=7201).marks
    assert sorted(repr(replace(mark, source="")) for mark in found) == sorted(map(repr, written))


@pytest.mark.parametrize("format", ["csv", "json"])
def test_csv_and_json_hold_everything(read, format):
    text, notes = format_labels(FULL, format, 1)
    assert (read(text).marks, notes) == (FULL, ())


@pytest.mark.parametrize(
    ("format", "losses"),
    [
        ("tsv", ["1 other mark", "confidence of 1 mark"]),
        ("audacity", ["line breaks", "confidence of 1 mark", "source of 2 marks"]),
        ("textgrid", ["confidence of 1 mark", "source of 2 marks"]),
    ],
)
def test_the_others_say_what_they_lose(format, losses):
    notes = " ".join(format_labels(FULL, format, 1)[1])
    assert [loss for loss in losses if loss in notes] == losses


@pytest.mark.parametrize("format", LABEL_FORMATS)
def test_no_export_holds_an_escape_code(format):
    text, _ = format_labels(Marks([Mark(0, 1, "note", text="\x1b[2J\x9b")]), format, 1)
    assert not {"\x1b", "\x9b"} & set(text)


@pytest.mark.parametrize("format", LABEL_FORMATS)
@given(place=st.floats(0, 1), cut=st.integers(0, 20), junk=st.text('09e-.,"\n\t{[', max_size=6))
def test_a_damaged_file_gives_marks_or_a_refusal(read, format, place, cut, junk):
    text, _ = format_labels(FULL, format, 1)
    at = int(place * len(text))
    with suppress(InputError):
        assert len(read(text[:at] + junk + text[at + cut :]).marks) < 8


def test_labels_beside_a_recording_are_found_by_stem(tmp_path):
    audio = tmp_path / "a.b.wav"
    assert labels_beside(audio) is None
    for name in ("a.b.TXT", "a.b_StateAns.mat", "a.b.tsv"):
        (tmp_path / name).touch()
        assert labels_beside(audio).samefile(tmp_path / name)


@pytest.mark.parametrize("format", LABEL_FORMATS)
def test_too_many_labels_are_refused_by_a_count(read, format, monkeypatch):
    many = Marks(Mark(second, second + 0.1, "S1") for second in range(30))
    text, _ = format_labels(many, format, 30)
    assert len(read(text).marks) == 30
    monkeypatch.setattr("hsaudio.formats.labels.entries.MOST_ENTRIES", 25)
    with pytest.raises(InputError, match="it has over 25 "):
        read(text)


def test_a_spreadsheets_empty_rows_do_not_count(read, monkeypatch):
    monkeypatch.setattr("hsaudio.formats.labels.entries.MOST_ENTRIES", 25)
    assert len(read("0.1;0.2;S1\n" + ";;\n" * 30).marks) == 1
