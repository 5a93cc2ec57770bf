"""Several people, one sessions folder."""

import shutil

import pytest

from hsaudio import Mark
from hsaudio.model.layers import Edit
from hsaudio.store.annotators import Annotator, whose_work, work_by_name
from hsaudio.store.library import Library
from hsaudio.store.session import SessionInfo
from hsaudio.store.sounds import file_key, sha256
from hsaudio.store.takes import rename_take
from hsaudio.workspace.annotating.annotation import Annotation


@pytest.fixture
def opened(tmp_path, wav):
    def of(name="", path=wav, **how):
        return Annotation.of(Library(tmp_path / "store", Annotator(name, **how)), path)

    return of


def mark(annotation, time_s):
    annotation.apply(Edit(frozenset([Mark(time_s, time_s, "note")])))
    assert annotation.save_error is None
    return annotation


def signed(annotation):
    return [(mark.start_s, mark.annotator) for mark in annotation.manual.marks]


def test_a_second_annotator_on_a_copy_leaves_the_first_ones_work_alone(opened, wav, tmp_path):
    copy = shutil.copy(wav, tmp_path / "copy.wav")
    first, second = opened("Ann"), opened("Bo", copy)  # both open before either has written
    mark(first, 1).set_review("done")
    first.add_notes("hers")
    mark(second, 2)
    first, second = opened("ann"), opened("Bo")
    assert (signed(first), first.details.review) == ([(1, "Ann")], "done")
    assert (signed(second), second.details.review, second.details.notes) == (
        [(2, "Bo")],
        "started",
        "",
    )


def test_without_a_name_one_sees_named_work_but_changes_only_a_copy(opened):
    mark(opened("Ann"), 1)
    assert whose_work(opened().sidecar) == ()
    mark(opened("Bo"), 2)
    assert "without a name, ann is used" in whose_work(opened().sidecar)[0]
    assert "--annotator ann" in mark(opened(), 3).problems[0]
    assert "without a name, unnamed is used" in whose_work(opened().sidecar)[0]
    assert (signed(opened()), signed(opened("Ann"))) == ([(1, "Ann"), (3, "")], [(1, "Ann")])
    assert sorted(work_by_name(opened().sidecar)) == ["ann", "bo", "unnamed"]


def test_unnamed_work_belongs_to_the_name_in_the_config_alone(opened):
    mark(opened(), 1)
    assert signed(opened("Guest")) == []
    assert signed(mark(opened("Ada", owns_unnamed=True), 2)) == [(1, ""), (2, "Ada")]


def test_the_agreed_layer_is_seen_by_those_who_worked_on_it(opened):
    ann, bo = mark(opened("Ann"), 1), mark(opened("Bo"), 2)
    assert ann.reconcile()
    mark(ann, 3)
    agreed = [(1, "Ann"), (3, "Ann")]
    assert [signed(opened(name)) for name in ("", "Ann", "Bo")] == [agreed, agreed, [(2, "Bo")]]
    assert signed(opened("Ann", is_blind=True)) == [(1, "Ann")]
    assert (bo.reconcile(), signed(bo), bo.undo()) == (False, agreed, None)


def test_an_open_recording_is_saved_with_its_sound_after_a_rename(opened, wav, tmp_path):
    session = Library(tmp_path / "store").create(SessionInfo(name="visit"))
    path = session.add(wav)
    annotation = mark(opened(path=path), 1)
    renamed = rename_take(session, path, "apex")
    path.write_bytes(wav.read_bytes()[::-1])
    mark(annotation, 2)
    assert (len(signed(opened(path=renamed))), signed(opened(path=path))) == (2, [])


def test_an_open_recording_follows_its_session_into_the_trash_but_not_into_the_void(
    opened, wav, tmp_path
):
    library = Library(tmp_path / "store")
    session = library.create(SessionInfo(name="visit"))
    annotation = mark(opened(path=session.add(wav)), 1)
    trashed = library.trash(session)
    mark(annotation, 2)
    assert len(signed(opened(path=trashed.audio_paths()[0]))) == 2
    shutil.rmtree(trashed.folder)
    annotation.set_review("done")
    assert "the session has gone" in annotation.save_error


@pytest.mark.parametrize("name", ["Ann", ""])
def test_the_agreed_layer_is_not_done_until_someone_finishes_it(opened, name):
    mark(opened("Bo"), 2).set_review("started")
    mark(opened(name, is_blind=True), 1).set_review("done")
    reconciling = opened(name, reconciles_with="bo")
    reconciling.apply(Edit(settled=frozenset([(2, 2)])))
    assert work_by_name(reconciling.sidecar)["agreed"].details.read().review == "started"
    reconciling.undo()
    assert reconciling.details.review == "started"
    reconciling.set_review("done")
    reconciling.apply(Edit(settled=frozenset([(1, 1)])))
    states = {
        n: work.details.read().review for n, work in work_by_name(reconciling.sidecar).items()
    }
    assert states == {name.lower() or "unnamed": "done", "bo": "started", "agreed": "done"}


def test_the_copy_of_a_read_only_record_can_be_written(opened, wav, tmp_path):
    session = Library(tmp_path / "store").create(SessionInfo(name="archive"))
    record = mark(opened("Ann", session.add(wav)), 1).sidecar.folder
    for path in (record, *record.rglob("*")):
        path.chmod(0o555)
    copy = opened("Ann")
    assert signed(copy) == [(1, "Ann")]
    folder = copy.sidecar.folder
    assert all(path.stat().st_mode & 0o200 for path in (folder, *folder.rglob("*")))


def test_wfdb_records_with_like_headers_keep_their_own_work(opened, tmp_path):
    first, second = headers = [tmp_path / patient / "m.hea" for patient in ("p1", "p2")]
    for sample, header in enumerate(headers):
        header.parent.mkdir()
        header.write_text("m 1 2000 100\nm.dat 16\n")
        header.with_suffix(".dat").write_bytes(bytes([sample]) * 200)
    record = mark(opened(path=first), 1).sidecar.folder
    assert [signed(opened(path=header)) for header in headers] == [[(1, "")], []]
    assert sha256(first) != sha256(second)
    record.rename(record.with_name(file_key(first)))  # where the earlier releases kept it
    assert signed(opened(path=first)) == [(1, "")]
