"""What each release stored. These files are never edited; every later release must open them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from hsaudio import Mark, Marks
from hsaudio.model.layers import Edit, Manual
from hsaudio.store.library import Library
from hsaudio.store.sidecar import Details, NamedLayer
from hsaudio.store.trials import trial_file
from hsaudio.workspace.workspace import Setup, Workspace


@pytest.fixture
def version_1(tmp_path):
    return Library(shutil.copytree(Path(__file__).parent / "frozen/version-1", tmp_path / "all"))


def test_a_session_opens_whole(version_1):
    (session,) = version_1.sessions()
    info = session.info.read(pytest.fail)
    assert (info.name, info.subject) == ("Example", "synthetic")
    assert (info.created_at, info.notes[:7]) == ("2026-01-01T09:00:00+00:00", "Made by")
    aortic, mitral = session.audio_paths()
    assert session.sidecar(mitral).details.read(pytest.fail) == Details(
        site="mitral", device="synthetic", recorded_at=info.created_at
    )
    sidecar = session.sidecar(aortic)
    assert list(sidecar.manual.read(pytest.fail).marks) == [
        Mark(0.299315, 0.404222, "S1", 0.9992, source="learned"),
        Mark(0.4, 0.6155, "murmur", source="placed"),
        Mark(0.617156, 0.684844, "S2", 0.9995, source="learned"),
        Mark(2, 2, "note", text="Listen here", source="placed"),
    ]
    assert len(sidecar.auto.read(pytest.fail).marks) == 12
    working = Workspace(Setup(version_1.folder)).working_marks(aortic)
    assert (len(working.value.of("S1")), len(working.value.of("S2")), working.warnings) == (
        6,
        5,
        (),
    )


def test_a_loose_files_marks_are_found_by_its_content(version_1, tmp_path):
    sidecar = version_1.sidecar(
        Path(shutil.copy(version_1.folder / "example/mitral.wav", tmp_path))
    )
    assert list(sidecar.manual.read(pytest.fail).marks) == [Mark(0.3, 0.4, "S1", source="placed")]
    assert sidecar.details.read(pytest.fail).review == "done"


def test_a_blind_trial_opens_whole(version_1):
    (path,) = version_1.trials_folder.iterdir()
    trial = trial_file(path).read(pytest.fail)
    assert (trial.kind, len(trial.answers), trial.p_value) == ("abx", 5, 1 / 32)
    assert (trial.conditions[1].method, trial.conditions[1].options) == ("wavelet", {"depth": 4})


def test_a_classifier_still_classifies(version_1, hsaudio):
    model, session = version_1.folder / "classifier.json", version_1.folder / "example"
    rows = hsaudio("classify", model, session, "--format", "csv").out.splitlines()[1:]
    assert [row.split(",")[1] for row in rows] == ["murmur", "clear"]


def test_an_edit_carries_version_1_forward_whole(version_1):
    sidecar = version_1.sidecar(version_1.folder / "example/aortic.wav")
    signed = Mark(3, 3.1, "S3", annotator="A")
    changes = {
        sidecar.manual.path: (sidecar.manual, lambda old: old.edited(Edit(frozenset([signed])))),
        sidecar.details.path: (sidecar.details, lambda old: replace(old, annotator="A")),
    }
    before, after = {}, {}
    for path, (file, change) in changes.items():
        before |= json.loads(path.read_text(encoding="utf-8"))
        file.update(change)
        after |= (written := json.loads(path.read_text(encoding="utf-8")))
        assert written["version"] == 2
    assert after["marks"].pop()["annotator"] == "A"
    assert after == before | {"version": 2, "annotator": "A", "unchecked_s": [], "settled_s": []}


def test_a_teams_work_opens_whole():
    (session,) = Library(Path(__file__).parent / "frozen/version-2").sessions()
    sidecar = session.sidecar(*session.audio_paths())
    assert sidecar.details.read(pytest.fail) == Details(
        site="mitral", notes="Faint", review="unseen", annotator="Zoë"
    )
    assert sidecar.manual.read(pytest.fail) == Manual(
        Marks([Mark(0.3, 0.4, "S1", 0.75, source="learned", annotator="Zoë")]),
        cleared=frozenset({(0.8, 0.9)}),
        unchecked=frozenset({(0.3, 0.4)}),
        settled=frozenset({(0.62, 0.68)}),
    )
    assert len(sidecar.auto.read(pytest.fail).marks) == 2
    assert sidecar.layer_names() == ["second"]
    assert sidecar.layer("Second").read(pytest.fail) == NamedLayer(
        Marks([Mark(0.62, 0.68, "S2", source="placed", annotator="B")]),
        ((0, 0.7),),
        "done",
        "B",
        "Only S2",
    )
