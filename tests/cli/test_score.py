import csv
import json

import numpy as np
import pytest

from hsaudio.formats.labels import format_labels

REFERENCE = "0 1 0\n1 1.1 1\n1.1 1.4 2\n1.4 1.5 3\n1.5 2 4\n2 2.1 1\n2.1 9 0\n"


@pytest.fixture
def folders(tmp_path):
    def write(reference, candidate):
        for name, files in (("reference", reference), ("candidate", candidate)):
            (tmp_path / name).mkdir()
            for file, text in files.items():
                (tmp_path / name / file).write_text(text, encoding="utf-8")
        return tmp_path / "reference", tmp_path / "candidate"

    return write


def rows(result):
    return list(csv.DictReader(result.out.splitlines()))


def test_two_files_give_the_known_figures(hsaudio, folders):
    true, found = folders({"a.tsv": REFERENCE}, {"b.txt": "1.06 S1\n1.45 S1\n2.13 S1\n7 S2\n"})
    (row,) = rows(hsaudio("score", true / "a.tsv", found / "b.txt", "--format", "csv"))
    assert row.pop("recording") == "a"
    assert {name: float(value) for name, value in row.items()} == pytest.approx(
        {
            "reference_sounds": 3,
            "candidate_sounds": 2,
            "sensitivity": 1 / 3,
            "precision": 1 / 2,
            "f1": 2 / 5,
            "median_error_ms": 10,
            "swaps": 1,
            "continuous_recall": 0.9 / 3,
            "continuous_precision": 0.9 / 2,
        }
    )
    wider = hsaudio("score", true / "a.tsv", found, "--tolerance-ms", 100, "--format", "csv")
    assert "shares its name" in wider.err
    wider = hsaudio("score", true / "a.tsv", found / "b.txt", "--tolerance-ms=100", "--format=csv")
    assert float(rows(wider)[0]["sensitivity"]) == pytest.approx(2 / 3)


def test_folders_pair_by_name_and_one_bad_file_stops_nothing(hsaudio, folders):
    sides = folders(
        dict.fromkeys(["a.tsv", "b.tsv", "bad.tsv", "lone.tsv"], REFERENCE),
        {"a.csv": REFERENCE, "b.txt": "1.05 S1\n", "bad.tsv": "Dear reader"},
    )
    result = hsaudio("score", *sides, "--format", "csv")
    assert [(row["recording"], row["f1"]) for row in rows(result)] == [("a", "1.0"), ("b", "0.5")]
    assert result.code == 1
    assert "1 file without a partner" in result.err
    assert "bad.tsv: no labels found" in result.err
    shown = hsaudio("score", *sides).out
    assert "0.800" in shown  # F1 over all sounds, not the mean of the two
    assert "Continuous precision and recall" in shown


def test_the_ellipse_holds_its_share_of_normal_points(hsaudio, folders):
    shifts_s = np.random.default_rng(0).normal(0.05, 0.012, 200)
    sides = folders(
        {f"{at}.txt": "1 S1\n" for at in range(200)},
        {f"{at}.txt": f"{1 + shift_s:.6f} S1\n" for at, shift_s in enumerate(shifts_s)},
    )
    plot = json.loads(hsaudio("score", *sides, "--format", "json").out)["reports"][0]["parts"][1]
    points, ellipse = plot["series"]
    # The points lie on the diagonal, so the long axis has twice the variance of either measure.
    reach = np.hypot(*(np.array(ellipse[axis]) - np.mean(points[axis]) for axis in "xy"))
    assert reach.max() == pytest.approx(1.5096 * 2**0.5 * np.std(points["x"], ddof=1), rel=1e-3)
    assert reach.min() == pytest.approx(0.15**0.5 * reach.max(), rel=1e-3)


def test_a_recording_stands_for_one_of_its_layers(hsaudio, wav, normal):
    labels = wav.with_suffix(".tsv")
    labels.write_text(format_labels(normal.marks, "tsv", 10)[0], encoding="utf-8")
    assert float(rows(hsaudio("score", labels, wav, "--format", "csv"))[0]["f1"]) > 0.9
    manual = hsaudio("score", wav.parent, wav.parent, "--candidate-layer=manual", "--format=csv")
    assert rows(manual)[0]["candidate_sounds"] == "0"
