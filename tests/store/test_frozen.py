"""What each release stored. These files are never edited; every later release must open them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from hsaudio import Mark, Marks
from hsaudio.model.layers import Edit, Manual
from hsaudio.model.tags import Tag
from hsaudio.store.annotators import Annotator, work_by_name
from hsaudio.store.library import Library
from hsaudio.store.session import Session
from hsaudio.store.sidecar import Details, NamedLayer
from hsaudio.store.takes import rename_take
from hsaudio.store.trials import trial_file
from hsaudio.workspace.annotating.annotation import Annotation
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
        assert written["version"] == file.schema.version
    assert after["marks"].pop()["annotator"] == "A"
    empty = {name: [] for name in ("unchecked_s", "settled_s", "tags", "declined")}
    assert after == before | empty | {"version": 2, "annotator": "A", "blind": False}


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


@pytest.fixture
def second_release(tmp_path):
    """A store that release 285e61b wrote, and in `exported` what it read from each recording."""
    return shutil.copytree(Path(__file__).parent / "frozen/release-285e61b", tmp_path / "all")


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        *((name, ()) for name in ("apex", "base", "base-again", "spoilt", "loose")),
        *((name, ("--layer=kim",)) for name in ("apex", "base", "spoilt", "loose")),
    ],
)
def test_the_second_releases_store_reads_as_it_did_also_under_a_new_name(
    second_release, hsaudio, name, flags
):
    (path,) = (each for each in second_release.rglob(f"{name}.wav") if each.is_file())
    then = json.loads((second_release / f"exported/{name}.json").read_bytes())

    def read(path):
        store = "--sessions", second_release / "sessions"
        now = json.loads(hsaudio("export", path, "--format=json", *store, *flags).out)
        return {field: now[field] for field in then}

    assert read(path) == then
    if name.startswith("base"):  # of two identical files, only hsaudio can tell which is renamed
        assert read(rename_take(Session(path.parent), path, "new")) == then
    else:
        assert read(path.rename(path.with_stem("new"))) == then


def test_earlier_work_stays_its_annotators_and_a_second_one_starts_afresh(second_release):
    path = second_release / "sessions/Ward-3/apex.wav"
    kim, lee = (Library(second_release / "sessions", Annotator(name)) for name in ("Kim", "Lee"))
    before = Annotation.of(kim, path)
    assert (len(before.manual.marks), before.manual.settled) == (4, {(0.3, 0.4)})
    assert len(kim.sidecar(path).layer("bo").read(pytest.fail).marks) == 2
    assert Annotation.of(lee, path).details == Details(site="mitral")
    Annotation.of(lee, path).apply(Edit(frozenset([Mark(1, 1.1, "S1")])))
    after = Annotation.of(kim, path)
    assert (after.manual, after.details) == (before.manual, before.details)
    assert json.loads(path.with_name("session.json").read_bytes())["version"] == 2


@pytest.mark.parametrize("folder", ["version-1", "version-2", "release-285e61b/sessions"])
def test_tying_records_to_their_sounds_changes_no_byte_of_them(tmp_path, folder):
    library = Library(shutil.copytree(Path(__file__).parent / "frozen" / folder, tmp_path / "all"))

    def files(record):
        return {path.relative_to(record): path.read_bytes() for path in record.rglob("*.json")}

    for session in (*library.sessions(), *library.trashed()):
        info = session.info.read()
        for path in session.audio_paths():
            before = files(session.record_by_name(path))
            assert files(library.record(path)) == before != {}
            assert not session.record_by_name(path).exists()
        assert session.info.read(pytest.fail) == info


def test_tags_and_each_annotators_work_open_whole():
    (session,) = Library(Path(__file__).parent / "frozen/version-3").sessions()
    record = session.sidecar(*session.audio_paths())
    works = work_by_name(record)
    assert sorted(works) == ["agreed", "ann", "zoë"]
    assert works["ann"].auto.read(pytest.fail).model == "0123abcd"
    assert works["ann"].details.read(pytest.fail) == Details(
        site="mitral", notes="Faint", review="done", annotator="Ann"
    )
    blind = works["zoë"].manual.read(pytest.fail)
    assert (blind.blind, blind.tags) == (True, {Tag("s3", "present", annotator="Zoë")})
    agreed = works["agreed"].manual.read(pytest.fail)
    assert agreed.tags == {Tag("s3", "absent", annotator="Ann", confirmed=True)}
    assert (agreed.declined, record.parties.read(pytest.fail)) == (blind.tags, {"ann"})
    assert record.layer("bo").read(pytest.fail) == NamedLayer(
        Marks([Mark(0.3, 0.4, "S1")]),
        tags=frozenset({Tag("comment", "soft", annotator="Bo")}),
        blind=True,
        unchecked=((0.3, 0.4),),
    )
