import csv
import json

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.formats.labels import format_labels
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Proposal
from hsaudio.workspace.workspace import Workspace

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
    assert (row.pop("recording"), row.pop("untouched_share")) == ("a", "")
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
            "f1_all_labels": 2 / 5,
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


def f1s(result):
    assert result.code == 0, result.err
    return {row["recording"]: float(row["f1"]) for row in rows(result)}


@pytest.fixture
def nested(tmp_path, normal):
    """Two recordings of one name, with their labels in samples in a tree of their own."""
    sounds = [f"{mark.label},{round(mark.centre_s * 4000)}\n" for mark in normal.marks]
    for name in ("x", "y"):
        for tree in ("sound", "labels"):
            (tmp_path / tree / name).mkdir(parents=True)
        write_wav(tmp_path / "sound" / name / "chest.wav", normal.recording)
        (tmp_path / "labels" / name / "chest.csv").write_text("sound,location\n" + "".join(sounds))
    sheet = "".join(f"{name}/chest.aif,{sound}" for name in "xy" for sound in sounds)
    (tmp_path / "sheet.csv").write_text("fname,sound,location\n" + sheet)
    sidecar = Workspace().library.sidecar(tmp_path / "sound/x/chest.wav")
    sidecar.auto.update(lambda _: Proposal("m", {}, normal.marks))
    return tmp_path


@pytest.mark.parametrize(
    "sides", ["labels sound", "sound labels", "sheet.csv sound", "sheet.csv labels"]
)
def test_subfolders_and_sheets_pair_up_and_take_the_recordings_rate(hsaudio, nested, sides):
    paths = (nested / side for side in sides.split())
    result = hsaudio("score", *paths, "--time-unit=samples", "--format=csv")
    assert (f1s(result), result.err) == ({"x/chest": 1, "y/chest": 1}, "")


def test_one_file_in_samples_takes_its_partners_rate(hsaudio, nested):
    sides = nested / "labels/x/chest.csv", nested / "sound/y/chest.wav"
    assert f1s(hsaudio("score", *sides, "--time-unit=samples", "--format=csv")) == {"chest": 1}


@pytest.mark.parametrize("labels", ["labels", "sheet.csv"])
def test_import_pairs_in_the_same_way(hsaudio, nested, normal, labels):
    Session.create(nested / "sound/x", SessionInfo())  # or equal files would share their marks
    result = hsaudio("import", nested / "sound", nested / labels, "--time-unit=samples")
    assert f"added {2 * len(normal.marks)} marks to 2 recordings" in result.err


def test_labels_set_against_themselves_get_a_warning(hsaudio, wav):
    wav.with_suffix(".tsv").write_text(REFERENCE)
    assert "--candidate-layer auto" in hsaudio("score", wav.parent, wav.parent).err
    assert hsaudio("score", wav.parent, wav.parent, "--candidate-layer=manual").err == ""


def test_labels_in_a_subfolder_do_not_stand_for_the_recordings_above(hsaudio, wav):
    (marks := wav.parent / "marks").mkdir()
    (marks / "normal.tsv").write_text(REFERENCE)
    assert f1s(hsaudio("score", marks, wav.parent, "--format=csv"))["normal"] < 1


def test_murmurs_against_none_do_not_pass_for_agreement(hsaudio, folders):
    sounds = "".join(f"{at} {at + 0.1} S1\n" for at in range(26))
    murmurs = "".join(f"{at + 0.1} {at + 0.3} murmur\n" for at in range(26))
    sides = folders({"a.txt": sounds + murmurs}, {"a.txt": sounds})
    result = hsaudio("score", *sides, "--format=csv")
    assert float(rows(result)[0]["f1_all_labels"]) == pytest.approx(2 / 3)
    assert "the reference has 26 murmur marks and the other side none" in result.err
    by_label = rows(hsaudio("score", *sides, "--by=label", "--format=csv"))
    figures = {row["label"]: (float(row["f1"]), float(row["kappa"])) for row in by_label}
    assert figures == {"S1": (1, 1), "murmur": (0, pytest.approx(0))}


def test_accepted_proposals_are_named_as_a_method_agreeing_with_itself(hsaudio, folders):
    header = "start_s,end_s,label,source\n"
    same = "".join(f"{at},{at + 0.1},S1,learned\n" for at in range(9))
    sides = folders(
        {"a.csv": f"{header}{same}9,9.1,S1,placed\n"},
        {"a.csv": f"{header}{same}9.3,9.4,S1,placed\n"},
    )
    (report,) = json.loads(hsaudio("score", *sides, "--format=json").out)["reports"]
    assert report["parts"][0]["rows"][0]["untouched_share"] == 0.9
    assert "Neither side touched 90.0%" in report["notes"][0]
    assert "On the rest, F1 is 0.000" in report["notes"][0]


def test_intervals_resample_the_subjects_that_names_or_a_sheet_give(hsaudio, folders, tmp_path):
    names = [f"{subject}_{site}.txt" for subject in range(6) for site in ("AV", "MV")]
    sides = folders(dict.fromkeys(names, "1 S1\n"), {n: f"{1 + (n < '2')} S1\n" for n in names})
    assert "resamples of 6 subjects" in hsaudio("score", *sides).out
    (row,) = rows(hsaudio("score", *sides, "--by=label", "--format=csv"))
    assert float(row["f1_low"]) < float(row["f1"]) == pytest.approx(2 / 3)
    lines = (f"reference/{name},{int(name[0]) // 2}\n" for name in names)
    (sheet := tmp_path / "subjects.csv").write_text("recording,patient\n" + "".join(lines))
    assert "Intervals need 5 subjects" in hsaudio("score", *sides, "--subjects", sheet).out


def test_segmenters_are_tested_against_each_other_by_subject(hsaudio, tmp_path, normal, add_plugin):
    for name, count in (("whole", 4), ("half", 2)):
        add_plugin(name, "Segmenter", f"return Marks(Mark(at, at, 'S1') for at in range({count}))")
    for subject in range(6):
        write_wav(tmp_path / f"{subject}_MV.wav", normal.recording)
        (tmp_path / f"{subject}_MV.txt").write_text("0 S1\n1 S1\n2 S1\n3 S1\n")
    call = "score", tmp_path, tmp_path, "--method=whole", "--method=half", "--format=csv"
    assert [row["segmenter"] for row in rows(hsaudio(*call))] == ["whole"] * 6 + ["half"] * 6
    whole, half = rows(hsaudio(*call, "--by=segmenter"))
    assert (float(whole["f1"]), whole["p"]) == (1, "")
    assert (float(half["f1_difference"]), float(half["p"])) == pytest.approx((-1 / 3, 2 / 64))
    assert "did you mean half" in hsaudio(*call, "--method=hal").err


def test_a_persons_tags_are_scored_against_the_detectors_verdicts(hsaudio, wav):
    hsaudio("tag", wav, "systolic_murmur=absent", "s3=present", "comment=x")
    result = hsaudio("score", wav, wav, "--candidate-layer=auto", "--by=tag", "--format=csv")
    agreed = {row["tag"]: float(row["agreement"]) for row in rows(result)}
    assert agreed == {"s3": 0, "systolic_murmur": 1}


def test_labels_of_another_sound_are_not_scored_in_silence(hsaudio, wav, normal):
    hsaudio("export", wav, "-o", labels := wav.with_name("labels.json"))
    assert "different audio" not in hsaudio("score", labels, wav).err
    write_wav(wav, normal.recording.with_samples(normal.clean))
    assert "made for different audio files" in hsaudio("score", labels, wav).err
