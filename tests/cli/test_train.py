import csv
import json
import shutil

import numpy as np
import pytest
import soundfile

from hsaudio.formats.audio import write_wav
from hsaudio.model import Marks, Recording
from hsaudio.store import places
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace import classifiers
from hsaudio.workspace.workspace import Scope, Workspace


def write_heart(path, seed, murmur):
    heart = Heart(bpm=70 + seed, murmur_db=-5 if murmur else None)
    write_wav(path, synthesize(heart, 4, 2000, seed=seed).recording)
    return path


@pytest.fixture
def table(tmp_path):
    lines = ["recording,subject,sound"]
    for seed in range(10):
        write_heart(tmp_path / f"{seed}.wav", seed, murmur=seed % 2)
        lines.append(f"{seed}.wav,person {seed},{('clear', 'murmur')[seed % 2]}")
    (tmp_path / "labels.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
    return tmp_path / "labels.csv"


@pytest.fixture
def model(tmp_path):
    return tmp_path / "model.json"


@pytest.fixture
def train(hsaudio, table, model):
    return lambda *more: hsaudio(
        "train", table, "--target", "sound", "-o", model, "--jobs", 1, *more
    )


def append(table, *lines):
    with table.open("a", encoding="utf-8") as file:
        print(*lines, sep="\n", file=file)


@pytest.mark.parametrize(
    "flags",
    [
        (),
        ("--features", "bentley-morphology", "--select", "subsets", "--pooling", "vote"),
        ("--features", "ahlstrom", "--classifier", "neighbours", "--jobs", 2),
    ],
)
def test_a_model_learns_murmurs_and_finds_them_in_new_recordings(hsaudio, train, model, flags):
    trained = train("--format", "json", *flags)
    assert trained.code == 0
    result = json.loads(trained.out)
    assert result["auroc_low"] < 0.9 <= result["auroc"]
    titles = [part["title"] for part in result["reports"][0]["parts"]]
    assert titles[1:] == ["Confusion matrix", "ROC"]
    new = [write_heart(model.with_name(f"new{n}.wav"), 11 + n, murmur=n) for n in (0, 1)]
    rows = list(
        csv.DictReader(hsaudio("classify", model, *new, "--format", "csv").out.splitlines())
    )
    assert [row["predicted"] for row in rows] == ["clear", "murmur"]
    assert list(rows[0]) == ["recording", "predicted", "score_clear", "score_murmur"]


def test_missing_silent_and_copied_recordings_are_named_and_left_out(hsaudio, train, table, model):
    write_wav(table.with_name("silent.wav"), Recording(np.zeros(4000), 2000))
    shutil.copy(table.with_name("0.wav"), table.with_name("copy.wav"))
    append(table, "silent.wav,x,clear", "copy.wav,y,clear", "gone.wav,z,clear")
    trained = train()
    assert trained.code == 1
    for words in ("silent.wav: features: silent", "copy.wav: left out", "gone.wav: no such file"):
        assert words in trained.err
    assert "10 subjects" in trained.out
    assert "3 recordings could not be used" in trained.out
    shown = hsaudio("classify", model, table.with_name("silent.wav"), table.with_name("1.wav"))
    assert shown.code == 0
    assert "murmur" in shown.out
    assert shown.out.count("not a diagnosis") == 1


def test_without_subjects_or_a_header_the_report_warns(hsaudio, table, model):
    table.write_text("".join(f"{seed},{seed % 2 or -1}\n" for seed in range(10)))
    trained = hsaudio("train", table, "-o", model, "--jobs=1", "--format=json")
    assert trained.code == 0
    assert "each recording counts as one" in trained.out


def test_too_few_subjects_are_refused_before_any_sound_is_read(train, table, model):
    append(table, "gone.wav,z,click")
    trained = train()
    assert (trained.code, trained.out, model.exists()) == (1, "", False)
    assert "too few subjects" in trained.err
    assert "gone.wav" not in trained.err


def test_neither_a_model_nor_an_input_is_overwritten_unasked(train, table, model):
    model.write_text("mine", encoding="utf-8")
    assert "--force" in train().err
    assert "never overwritten" in train("-o", table, "--force").err
    assert model.read_text(encoding="utf-8") == "mine"


def test_an_unknown_set_is_a_wrong_call(train):
    trained = train("--features", "mfcc")
    assert trained.code == 2
    assert "embedding, pedrosa" in trained.err


@pytest.mark.parametrize(
    ("field", "reason"), [("features", "train it again"), ("feature_set", "must be one of")]
)
def test_a_model_of_other_features_is_refused(hsaudio, train, model, wav, field, reason):
    train()
    fields = json.loads(model.read_bytes())
    fields[field] = "gone" if field == "feature_set" else ["gone", *fields[field][1:]]
    model.write_text(json.dumps(fields), encoding="utf-8")
    shown = hsaudio("classify", model, wav)
    assert (shown.code, shown.out) == (1, "")
    assert reason in shown.err


def test_a_model_that_learned_without_the_ecg_is_not_given_it(hsaudio, train, model, tmp_path):
    train("--features", "bentley-dwt")
    made = synthesize(Heart(has_ecg=True), 4, 2000).recording
    both = np.column_stack([made.samples, made.side_channels["ecg"].samples])
    soundfile.write(path := tmp_path / "both.wav", both, 2000)

    def scores(*flags):
        return hsaudio("classify", model, path, "--channel", 1, "--format", "csv", *flags).out

    write_wav(alone := tmp_path / "alone.wav", Recording(soundfile.read(path)[0][:, 0], 2000))
    without = hsaudio("classify", model, alone, "--format", "csv").out.replace("alone", "both")
    assert "predicted" in without
    assert scores("--ecg-channel", 2) != without
    fields = json.loads(model.read_bytes())
    del fields["uses_ecg"]
    model.write_text(json.dumps(fields), encoding="utf-8")
    assert scores("--ecg-channel", 2) == without


def test_features_come_from_the_cache_until_a_mark_changes(wav, normal, monkeypatch):
    workspace, calls = Workspace(), []
    analyze = workspace.analyze
    monkeypatch.setattr(workspace.registry, "fingerprint", str)
    monkeypatch.setattr(workspace, "analyze", lambda *args: calls.append(args) or analyze(*args))
    first, again, fewer = (
        classifiers.measure(workspace, Scope(wav, marks), "bentley-dwt").value
        for marks in (normal.marks, normal.marks, Marks(normal.marks[2:]))
    )
    assert len(calls) == 2
    np.testing.assert_array_equal(first.rows, again.rows)
    np.testing.assert_array_equal(first.rows[1:], fewer.rows)
    assert len(first.names) == 512


def test_the_user_s_models_are_the_json_files_in_the_config_folder():
    assert classifiers.user_models() == []
    folder = places.config_folder() / "models"
    folder.mkdir(parents=True)
    for name in ("b.json", "a.json", ".hidden.json", "notes.txt"):
        (folder / name).touch()
    assert [path.name for path in classifiers.user_models()] == ["a.json", "b.json"]
