import csv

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
    assert ["$faint$", "[b]loud"] in [sorted(line.split()) for line in shown.out.splitlines()]
    assert "$faint$" in plot.read_text(encoding="utf-8")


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
