"""Which recordings, subjects and classes `train` takes from data sets as they are downloaded."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.formats.recording_sheet import Headings
from hsaudio.model import HsaudioError, InputError, UsageError
from hsaudio.workspace.studies.targets import labelled_recordings
from hsaudio.workspace.workspace import Workspace

FILES = "data/100_AV.wav data/100_MV.wav data/100_MV.tsv deep/er/1001_AV.flac"
BY_SUBJECT = [("100_AV", "100", "0"), ("100_MV", "100", "0"), ("1001_AV", "1001", "1")]
WITH_SUBJECTS = [
    "Patient ID,Recording locations:,ill\n100,AV+MV,0\n1001,AV,1\n",
    "Study\n\nID;ill\n0100;0,0\n1001,0;1,0\n",
    "100\t0\n1001\t1\n",
    "patient_id,ill,recording_1,recording_2\n100,0,100_AV,100_MV\n1001,1,1001_AV,\n",
    "subject,ill,aortic,mitral\n100,0,100_AV,100_MV\n1001,1,1001_AV,NA\n",
    "subject,fname,ill\n100,data\\100_AV.aif,0\n100,100_MV.wav,0\n1001,old/1001_AV,1\n",
]
WITHOUT_SUBJECTS = [
    "100_AV,0\n100_MV,0\n1001_AV,1\n",
    "100_AV,0,1\n100_MV,0,0\n1001_AV,1,1\n",
    "Study\n100_AV.wav;0\n100_MV.wav;0\n1001_AV.wav;1\n",
    "ill,Heart Sound ID\n0,100_AV\n0,100_MV\n1,1001_AV\n",
]


@pytest.fixture
def read(tmp_path):
    def read_sheet(text, target=None, files=FILES, **headings):
        for file in files.split():
            (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file).touch()
        if text:
            (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        path = tmp_path / "sheet.csv" if text else tmp_path
        return labelled_recordings(Workspace(), path, target, Headings(**headings))

    return read_sheet


def found(labels):
    return [(row.path.stem, row.subject, row.label) for row in labels.rows if row.path.is_file()]


@pytest.mark.parametrize("text", WITH_SUBJECTS)
def test_each_layout_gives_the_same_recordings(read, text):
    labels = read(text, "ill")
    assert (found(labels), labels.has_subjects, labels.warnings) == (BY_SUBJECT, True, ())


@pytest.mark.parametrize("text", WITHOUT_SUBJECTS)
def test_without_subjects_each_recording_is_its_own(read, text):
    labels = read(text)
    assert [row[::2] for row in found(labels)] == [row[::2] for row in BY_SUBJECT]
    assert (len({row.subject for row in labels.rows}), labels.has_subjects) == (3, False)


def test_a_negative_class_is_one_however_it_is_written(read):
    assert {row.label for row in read("100_AV;-1\n100_MV;−1,0\n1001_AV;-01\n").rows} == {"-1"}


def test_a_first_row_is_data_only_if_it_looks_like_the_others(read):
    assert len(found(read("f0001,1\nf0002,-1\n", files="f0001.wav f0002.wav"))) == 2
    assert found(read("id,ill,old\n100,ill,0\n1001,well,1\n", "old")) == BY_SUBJECT
    with pytest.raises(InputError, match="no columns are named 'ill'; it has 1, 2, 3"):
        read(WITHOUT_SUBJECTS[1], "ill")


def test_flags_name_the_columns(read):
    text = "who,file,take,ill\n100,x,100_AV,0\n100,y,100_MV,0\n1001,z,1001_AV,1\n"
    assert found(read(text, "ill", recordings=("take",), subject="who")) == BY_SUBJECT


def test_a_folder_for_each_class(read):
    labels = read("", files="set/AS/a.wav set/AS/noisy/b.wav set/N/a.wav set/stray.wav")
    assert [(row.path.stem, row.label) for row in labels.rows] == [
        ("a", "AS"),
        ("b", "AS"),
        ("a", "N"),
    ]
    assert labels.warnings == ("left out 1 recording in no class's folder",)


def test_a_class_that_is_also_a_files_name_is_no_recording(read):
    labels = read("id,ill\n7,1\n8,1\n9,0\n", files="0.wav 1.wav 7/a.wav 8_a.wav")
    assert found(labels) == [("a", "7", "1"), ("8_a", "8", "1")]
    assert labels.warnings == ("found no recording of 1 subject, such as 9",)


def test_one_child_under_two_ids_is_one_subject(read):
    labels = read("Patient ID,ill,Additional ID\n100,0,1001\n1001,0,100\n", "ill")
    assert {row.subject for row in labels.rows} == {"100"}


def test_a_missing_file_is_not_replaced_by_its_namesake_elsewhere(read):
    assert found(read("recording,ill\nx/a.wav,1\n", files="x/b.wav y/a.wav")) == []


def test_what_is_left_open_is_asked_for(read):
    with pytest.raises(UsageError, match=r"--target; .* has Recording locations:, ill"):
        read(WITH_SUBJECTS[0])
    with pytest.raises(InputError, match="2 recordings are called a;"):
        read("recording,ill\na,1\n", files="x/a.wav y/a.wav")
    with pytest.raises(InputError, match="starts with a value of its column 'subject'"):
        read("subject,ill\n5,1\n")


def test_too_many_rows_are_refused_by_a_count(read, monkeypatch):
    monkeypatch.setattr("hsaudio.formats.sheets.MOST_ROWS", 1)
    with pytest.raises(InputError, match="over 1 rows"):
        read(WITHOUT_SUBJECTS[0])


@given(st.floats(0, 1), st.integers(0, 20), st.text('01,;"\n/\\._', max_size=5))
def test_a_damaged_sheet_gives_rows_or_one_line(read, place, cut, junk):
    for text in (*WITH_SUBJECTS, *WITHOUT_SUBJECTS):
        at = int(place * len(text))
        with suppress(HsaudioError):
            assert 0 < len(read(text[:at] + junk + text[at + cut :], "ill").rows) < 8
