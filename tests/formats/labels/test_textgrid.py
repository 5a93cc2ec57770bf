import shutil
import subprocess

import pytest
from praatio import textgrid

from hsaudio.formats.labels import format_labels
from hsaudio.model import InputError, Mark, Marks

MARKS = Marks(
    [
        Mark(0.1, 0.2, "S1"),
        Mark(0.15, 0.5, "murmur", text='"rau" é'),
        Mark(0.3, 0.35, "click"),
        Mark(0.45, 0.45, "S2"),
    ]
)


def essence(marks):
    return [(mark.start_s, mark.end_s, mark.label, mark.text) for mark in marks]


@pytest.fixture
def exported(tmp_path):
    (path := tmp_path / "a.TextGrid").write_bytes(format_labels(MARKS, "textgrid", 1)[0].encode())
    return path


@pytest.mark.skipif(not shutil.which("praat"), reason="needs Praat")
def test_praat_opens_ours_and_we_open_what_it_saves(exported, read, tmp_path):
    (script := tmp_path / "check.praat").write_text(
        'Read from file: "a.TextGrid"\n'
        "start = Get start time of interval: 1, 2\n"
        "label$ = Get label of interval: 1, 2\n"
        'writeInfoLine: start, " ", label$\n'
        'Save as text file: "long"\n'
        'Save as short text file: "short"\n',
        encoding="utf-8",
    )
    command = ["praat", "--no-pref-files", "--no-plugins", "--run", script]
    assert subprocess.check_output(command, text=True).strip() == "0.1 S1"
    for name in ("long", "short"):
        assert essence(read((tmp_path / name).read_bytes()).marks) == essence(MARKS)


@pytest.mark.parametrize("layout", ["short_textgrid", "long_textgrid"])
def test_an_independent_library_agrees(exported, read, layout):
    grid = textgrid.openTextgrid(exported, includeEmptyIntervals=False)
    assert grid.tierNames == ("sounds", "events", "events-2", "sounds-points")
    grid.save(exported, layout, includeBlankSpaces=True)
    assert essence(read(exported.read_bytes()).marks) == essence(MARKS)


def test_a_tier_named_after_a_label_gives_it_to_its_items(read):
    text = '"ooTextFile" "TextGrid" 0 1 <exists> 1 ! was 2\n"TextTier" "s1" 0 1 2 .1 "" .9 "soft"'
    assert essence(read(text).marks) == [(0.1, 0.1, "S1", ""), (0.9, 0.9, "S1", "soft")]


def test_a_cut_file_is_refused(exported, read):
    with pytest.raises(InputError, match="ends early"):
        read(exported.read_bytes()[:400])
