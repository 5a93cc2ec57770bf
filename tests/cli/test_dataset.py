import csv
import hashlib
import json

import numpy as np
import pytest

import hsaudio as api
from hsaudio.formats.audio import write_wav
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.studies.dataset import places_for, split_subjects

SOUNDS = "for s in range(3) for at, name in ((0.1, 'S1'), (0.4, 'S2'))"


@pytest.fixture
def study(tmp_path, configure, add_plugin):
    """Ten people in a folder each, with two recordings named alike; every other has a faint S2."""
    add_plugin("even", "Segmenter", f"return Marks(Mark(s + at, s + at + 0.1, name) {SOUNDS})")
    configure('[methods]\nsegmenter = "even"\n[tags]\nkind = ["loud", "faint"]\nsplit = []')
    for seed in range(20):
        (folder := tmp_path / f"study/p{seed // 2}").mkdir(parents=True, exist_ok=True)
        is_faint, path = seed // 2 % 2, folder / f"take{seed % 2}.wav"
        write_wav(
            path, synthesize(Heart(bpm=60, s2_db=-12 * is_faint), 3, 2000, seed=seed).recording
        )
        api.set_tags(path, {"kind": ("loud", "faint")[is_faint]}, annotator="kim")
    people = "".join(f"p{number},{30 + number}\n" for number in range(10))
    (tmp_path / "study/people.csv").write_text("subject,age\n" + people)
    return tmp_path / "study"


def manifest(folder):
    return list(csv.DictReader((folder / "manifest.csv").read_text(encoding="utf-8").splitlines()))


def test_another_lab_scores_imports_and_trains_on_it_as_it_is(hsaudio, study, tmp_path):
    out, first = tmp_path / "set", study / "p0/take0.wav"
    api.set_tags(first, {"split": "=1+1", "comment": "x"}, annotator="kim")
    api.set_review_state(first, "done", annotator="kim")
    made = hsaudio("export", study, "--dataset", out, "--subjects", study / "people.csv")
    assert (made.code, "all the marks of 19 recordings" in made.err) == (0, True)
    rows = manifest(out)
    said = [rows[0][name] for name in ("recording", "subject", "annotator", "review", "tag_split")]
    assert said == ["recordings/p0/take0.wav", "p0", "kim", "done", "'=1+1"]
    assert len({(row["subject"], row["split"]) for row in rows}) == 10
    for row in rows:
        assert hashlib.sha256((out / row["recording"]).read_bytes()).hexdigest() == row["sha256"]
    assert "| test | 2 | 4 |" in (out / "README.md").read_text(encoding="utf-8")
    texts = [path.read_text("utf-8") for path in out.rglob("*.*") if path.suffix != ".wav"]
    assert not [text for text in texts if tmp_path.name in text]

    lab = "--sessions", tmp_path / "other lab"
    scored = hsaudio("score", out, out, "--candidate-layer=auto", *lab)
    assert (scored.code, "resamples of 10 subjects" in scored.out) == (0, True)
    trained = hsaudio(
        "train", out, "--target=kind", "-o", tmp_path / "m.json", "--format=json", *lab
    )
    assert (trained.code, "no subjects" in trained.out) == (0, False)
    assert hsaudio("import", out / "recordings", out / "recordings", *lab).code == 0
    assert api.tags(out / rows[2]["recording"], sessions=lab[1]) == {"kind": "faint"}


def test_tags_are_targets_with_or_without_a_sheet_of_subjects(hsaudio, study, tmp_path):
    api.set_tags(study / "p0/take0.wav", {"kind": ""}, annotator="kim")
    for labels, subjects in ((study / "people.csv", 10), (study, 19)):
        shown = hsaudio("groups", "beats", labels, "--target=kind", "--format=json", "--jobs=1")
        row = json.loads(shown.out)["reports"][0]["parts"][0]["rows"][0]
        assert ({row["first"], row["second"]}, row["subjects"]) == ({"loud", "faint"}, subjects)
        assert "left out 1 recording whose tag kind is unset" in shown.err
        assert ("no subjects are named" in shown.err) == (labels == study)
    model = tmp_path / "model.json"
    assert hsaudio("train", study / "people.csv", "--target=kind", "-o", model).code == 0
    assert "faint" in model.read_text(encoding="utf-8")
    assert "has the tag s3" in hsaudio("groups", "beats", study / "p1", "--target=s3").err
    assert "subfolders are taken" in hsaudio("train", study, "--target=s3", "-o", model).err


def test_copies_stay_out_and_sound_that_needs_flags_is_written_as_wav(
    hsaudio, wav, normal, tmp_path
):
    (tmp_path / "twin.wav").write_bytes(wav.read_bytes())
    np.savetxt(table := tmp_path / "normal.txt", normal.recording.samples[:9000])
    made = hsaudio("export", wav, tmp_path / "twin.wav", "--dataset", tmp_path / "one")
    assert "twin.wav: left out: a copy of" in made.err
    assert "no subject is named for 1 recording" in made.err
    assert hsaudio("export", table, "--rate-hz", 4000, "--dataset", tmp_path / "two").code == 0
    (row,) = manifest(tmp_path / "two")
    written = api.load(tmp_path / "two" / row["recording"])
    assert written.samples == pytest.approx(api.load(table, rate_hz=4000).samples)


def test_nothing_is_overwritten_and_a_failure_leaves_nothing(hsaudio, wav, tmp_path):
    before = sorted(tmp_path.iterdir())
    assert "new or empty folder" in hsaudio("export", wav, "--dataset", tmp_path, "--force").err
    failed = hsaudio("export", wav, "--dataset", tmp_path / "set", "--review=done")
    assert (failed.code, "no recording to put in it" in failed.err) == (1, True)
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize(("count", "held_out"), [(1, 0), (2, 0), (3, 1), (100, 15)])
def test_subjects_are_split_in_fixed_shares(count, held_out):
    splits = [*split_subjects({f"p{number}" for number in range(count)}).values()]
    assert (splits.count("test"), splits.count("validation")) == (held_out, held_out)
    assert splits.count("train") == count - 2 * held_out


def test_recordings_of_one_stem_get_label_files_of_their_own(tmp_path):
    paths = [tmp_path / name for name in ("a.wav", "A.flac", "b/a.wav")]
    places = places_for(paths, [tmp_path])
    names = [places.of(path).relative_to("recordings").as_posix() for path in paths]
    assert names == ["a.wav", "A_flac.flac", "b/a.wav"]
