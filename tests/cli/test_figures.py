import json
import shutil

import pytest
from matplotlib.image import imread


@pytest.mark.parametrize(("name", "start"), [("f.svg", b"<?xml"), ("f.PDF", b"%PDF")])
def test_the_suffix_picks_the_format(hsaudio, wav, tmp_path, name, start):
    assert hsaudio("analyze", "waveform", wav, "--end", 2, "-o", tmp_path / name).code == 0
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    "call",
    [
        "analyze beats -o f.xlsx",
        "analyze beats -o f.whatever",
        "analyze beats -o f.png --format csv",
        "analyze beats -o f.csv --size 85mm",
        "segment -o f.xlsx",
        "export -o f.json --format csv",
    ],
)
def test_a_suffix_that_would_mislead_is_refused(hsaudio, wav, monkeypatch, call):
    monkeypatch.chdir(wav.parent)
    assert hsaudio(*call.split(), wav).code == 2
    assert list(wav.parent.iterdir()) == [wav]


@pytest.mark.parametrize(
    ("call", "code", "words"),
    [
        ("segment -o f.xlsx", 2, "a folder of .tsv files"),
        ("denoise -o f.mp3", 2, "a folder of .wav files"),
        ("denoise --strength 0 -o f.wav", 0, "f.wav becomes a folder"),
    ],
)
def test_a_folder_is_not_silently_named_like_a_file(hsaudio, wav, monkeypatch, call, code, words):
    monkeypatch.chdir(wav.parent)
    result = hsaudio(*call.split(), wav, shutil.copy(wav, "twin.wav"), "--jobs", 1)
    assert (result.code, words in result.err) == (code, True)
    assert any(wav.parent.glob("f.*")) == (code == 0)


def test_a_neutral_suffix_takes_any_named_format(hsaudio, wav, tmp_path):
    hsaudio("analyze", "beats", wav, "--format", "csv", "-o", tmp_path / "f.dat")
    assert (tmp_path / "f.dat").read_text().startswith("recording,beat")


def test_a_sized_png_has_300_dots_to_the_inch(hsaudio, wav, tmp_path):
    hsaudio("analyze", "waveform", wav, "--size", "3x2in", "-o", tmp_path / "f.png")
    assert imread(tmp_path / "f.png").shape[:2] == (600, 900)


def test_parts_can_be_chosen_and_a_missing_one_lists_the_others(hsaudio, wav):
    call = "analyze", "waveform", wav, "--spectrogram", "--end", 1, "--format", "json", "--part"
    (report,) = json.loads(hsaudio(*call, 2).out)["reports"]
    assert [part["title"] for part in report["parts"]] == ["Spectrogram"]
    missing = hsaudio(*call, 3)
    assert (missing.code, missing.out) == (1, "")
    assert "only 1 Sound; 2 Spectrogram" in missing.err


def test_the_terminal_names_the_marks_too(hsaudio, wav):
    assert hsaudio("analyze", "waveform", wav, "--beat", 2).out.count("S2") == 1


def test_a_plugins_option_keeps_its_name_when_a_command_gains_that_flag(hsaudio, wav, add_plugin):
    body = "return Report(Table('t', [Column('a')], [[self.size]]))"
    add_plugin("mine", "Analysis", body, "size: int = option(1, 'Its own.')")
    assert hsaudio("analyze", "mine", wav, "--size", 7, "--format", "csv").out.endswith(",7\n")
