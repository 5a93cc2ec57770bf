"""Three patients' recordings have one name. Nobody's labels may land on another's."""

import csv
import json

import pytest

from hsaudio.formats.audio import write_wav


@pytest.fixture
def patients(tmp_path, normal, hsaudio):
    """Each is a second shorter than the last, and has one S1, at its number of seconds."""
    paths = [tmp_path / f"d/p{number}/v1/m.wav" for number in (1, 2, 3)]
    for number, path in enumerate(paths, 1):
        path.parent.mkdir(parents=True)
        samples = normal.recording.samples[: -number * normal.recording.rate_hz]
        write_wav(path, type(normal.recording)(samples, normal.recording.rate_hz))
        (labels := tmp_path / "own.txt").write_text(f"{number} {number}.1 S1\n")
        hsaudio("import", path, labels, "--sessions", tmp_path / "theirs")
    return paths


@pytest.fixture
def export(hsaudio, tmp_path):
    def run(out, *words):
        flags = "--layer=manual", "--sessions", tmp_path / "theirs", "-o", tmp_path / out
        hsaudio("export", *words, *flags)
        return sorted((tmp_path / out).iterdir())

    return run


@pytest.fixture
def onsets(hsaudio, patients):
    def read():
        texts = (hsaudio("export", p, "--layer=manual", "--format=json").out for p in patients)
        return [[mark["start_s"] for mark in json.loads(text)["marks"]] for text in texts]

    return read


@pytest.mark.parametrize("kind", ["json", "tsv", "audacity"])
def test_part_of_a_folder_comes_back_to_its_own_patients(hsaudio, tmp_path, export, onsets, kind):
    part = export("part", tmp_path / "d/p3", tmp_path / "d/p2", f"--format={kind}")
    whole = export("whole", tmp_path / "d", f"--format={kind}")
    assert (
        [path.stem for path in part] == [path.stem for path in whole[1:]] == ["p2_v1_m", "p3_v1_m"]
    )
    assert hsaudio("import", tmp_path / "d", tmp_path / "part").code == 0
    assert onsets() == [[], [2], [3]]


def test_json_finds_its_sound_whatever_it_is_called(hsaudio, tmp_path, patients, export, onsets):
    (file,) = export("out", patients[1], "--format=json")
    file.rename(file.with_stem("p1_v1_m"))
    assert hsaudio("import", tmp_path / "d", tmp_path / "out").code == 0
    assert onsets() == [[], [2], []]


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("json", "another file"), ("tsv", "for 8.0 s"), ("textgrid", "and it has 9.0 s")],
)
def test_labels_that_do_not_fit_need_force(hsaudio, patients, export, onsets, kind, cause):
    (file,) = export("out", patients[1], f"--format={kind}")
    refused = hsaudio("import", patients[0], file)
    assert (refused.code, cause in refused.err, onsets()) == (1, True, [[], [], []])
    forced = hsaudio("import", patients[0], file, "--force")
    assert (forced.code, cause in forced.err) == (0, True)
    assert onsets() == [[2], [], []]


def test_a_plain_name_does_not_fall_to_the_recording_at_the_top(
    hsaudio, tmp_path, patients, export, onsets
):
    patients[0] = patients[0].rename(tmp_path / "d/m.wav")
    export("out", tmp_path / "d/p2", "--format=audacity")
    assert hsaudio("import", tmp_path / "d", tmp_path / "out").code == 1
    assert onsets() == [[], [], []]


def test_replacing_a_namesakes_export_is_said(hsaudio, tmp_path, patients):
    flags = "--layer=manual", "--format=json", "--force", "-o", tmp_path / "m.json"
    said = [hsaudio("export", patients[at], *flags).err for at in (0, 0, 1)]
    assert ["labels of another recording" in each for each in said] == [False, False, True]


def test_score_pairs_json_with_its_own_sound(hsaudio, tmp_path, patients, export):
    (file,) = export("out", patients[1], "--format=json")
    file.rename(file.with_stem("p1_v1_m"))
    flags = "--candidate-layer=manual", "--sessions", tmp_path / "theirs", "--format=csv"
    (row,) = csv.DictReader(
        hsaudio("score", tmp_path / "out", tmp_path / "d", *flags).out.splitlines()
    )
    assert row["f1"] == "1.0"
