import csv
import json
import re

import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.synthetic import Heart, synthesize


@pytest.fixture
def groups(hsaudio, tmp_path):
    """Run the command on ten people, of whom every other has a faint S2."""
    lines = ["recording,subject,kind"]
    for seed in range(10):
        heart = Heart(bpm=70 + seed, s2_db=-9 if seed % 2 else 0)
        write_wav(tmp_path / f"{seed}.wav", synthesize(heart, 4, 2000, seed=seed).recording)
        lines.append(f"{seed}.wav,{seed},{('[b]loud', '$faint$')[seed % 2]}")
    (sheet := tmp_path / "labels.csv").write_text("\n".join(lines), encoding="utf-8")
    return lambda name, *flags: hsaudio("groups", name, sheet, "--jobs", 1, *flags)


def test_a_difference_is_found_in_the_right_direction(groups):
    flags = "--measure", "s1_s2_db", "--measure", "heart_rate_bpm", "--order", "[b]loud,$faint$"
    level, rate = csv.DictReader(groups("beats", *flags, "--format", "csv").out.splitlines())
    assert (level["measure"], float(level["effect"]), level["subjects"]) == ("s1_s2_db", 1, "10")
    assert float(level["second_median"]) - float(level["first_median"]) == pytest.approx(9, abs=1)
    assert float(level["p_holm"]) < 0.05 < float(rate["p_holm"])


def test_the_plots_name_the_groups_as_they_are_written(groups, tmp_path):
    shown = groups("rhythm", "--table", 2, "--plot", plot := tmp_path / "plot.svg")
    assert "sdnn_ms" in shown.out
    assert "[b]loud (n = 5)" in shown.out
    assert "$faint$ (n = 5)" in plot.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (("change",), "compares recordings"),
        (("spectrogram",), "has no table 1"),
        (("beats", "--plot", "plot.txt"), "suffix must be one of"),
        (("beats", "--measure", "pulse"), "no column 'pulse'; there are beat, s1_s"),
    ],
)
def test_a_wrong_call_is_explained(groups, call, reason):
    shown = groups(*call)
    assert (shown.code, shown.out) == (2, "")
    assert reason in shown.err


def test_a_processed_copy_below_the_sheet_is_named_and_left_out(hsaudio, groups, tmp_path):
    (tmp_path / "clean").mkdir()
    (tmp_path / "later").mkdir()
    for name in ("clean/1.wav", "2_denoised.wav"):
        hsaudio("denoise", tmp_path / f"{name.split('/')[-1][0]}.wav", "-o", tmp_path / name)
    write_wav(tmp_path / "later/1.wav", synthesize(Heart(bpm=90), 4, 2000, seed=20).recording)
    rows = (f"{number},{'ab'[number % 2]}" for number in range(10))
    (tmp_path / "labels.csv").write_text("\n".join(["subject,kind", *rows]), encoding="utf-8")
    shown = groups("beats", "--format", "json")
    recordings = json.loads(shown.out)["reports"][0]["parts"][-1]["rows"]
    left_out = {row["file"] for row in recordings if not row["used"]}
    assert left_out == {str(tmp_path / name) for name in ("clean/1.wav", "2_denoised.wav")}
    assert len(recordings) == 13
    assert "left out 2 recordings whose sound is a copy" in shown.err


def test_a_label_is_one_group_however_its_accents_are_coded(groups, tmp_path):
    spellings = "s\u00e9v\u00e8re", "l\u00e9ger", "se\u0301ve\u0300re", "le\u0301ger"
    rows = (f"{number}.wav,{spellings[number % 4]}" for number in range(10))
    (tmp_path / "labels.csv").write_text("\n".join(["recording,kind", *rows]), encoding="utf-8")
    shown = groups("beats", "--format", "csv", "--order", ",".join(spellings[2:]))
    row = next(csv.DictReader(shown.out.splitlines()))
    assert (row["first"], row["first_subjects"], row["second_subjects"]) == (spellings[0], "5", "5")


def test_a_tag_is_not_tested_against_itself(hsaudio, groups, tmp_path):
    for number in range(10):
        hsaudio("tag", tmp_path / f"{number}.wav", f"s3={('absent', 'present')[number % 2]}")
    rows = csv.DictReader(groups("summary", "--target=s3", "--format=csv").out.splitlines())
    measures = {row["measure"].partition("=")[0] for row in rows}
    assert ("heart_rate_bpm" in measures, "s3" in measures) == (True, False)


@pytest.mark.parametrize(("size", "columns"), [("17x7cm", 3), ("17cm", 1), ("8x17cm", 1)])
def test_plots_stand_side_by_side_in_a_low_figure(groups, tmp_path, size, columns):
    groups("beats", "--plot", plot := tmp_path / "plot.svg", "--size", size)
    svg = plot.read_text(encoding="utf-8")
    lefts = re.findall(r'<clipPath [^>]*>\s*<rect x="([\d.]+)"', svg)
    assert (len(lefts), len({float(x) // 100 for x in lefts})) == (3, columns)
