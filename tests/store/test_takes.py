import errno
import shutil

import pytest

from hsaudio.model import HsaudioError, Mark, Marks
from hsaudio.model.layers import Manual
from hsaudio.store.library import Library
from hsaudio.store.session import SessionInfo
from hsaudio.store.takes import rename_take, restore_take, trash_take

MARKED = Manual(Marks([Mark(1, 1.1, "S1")]))


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "sessions")


@pytest.fixture
def session(library):
    return library.create(SessionInfo(name="visit", subject="07"))


@pytest.fixture
def take(session, wav):
    path = session.add(wav)
    path.with_suffix(".tsv").write_text("1\t1.1\t1\n")
    session.sidecar(path).manual.update(lambda _: MARKED)
    return path


def contents(session):
    files = (path for path in session.folder.rglob("*") if path.is_file())
    return {str(path.relative_to(session.folder)): path.read_bytes() for path in files}


@pytest.mark.parametrize(
    ("typed", "name"),
    [("apex.wav", "apex.wav"), ("NORMAL", "NORMAL.wav"), ("../a b", "a-b.wav")],
)
def test_a_renamed_take_keeps_its_marks_and_its_labels(session, take, typed, name):
    renamed = rename_take(session, take, typed)
    assert session.audio_paths() == [renamed] == [session.folder / name]
    assert session.sidecar(renamed).manual.read() == MARKED
    assert renamed.with_suffix(".tsv").exists()


@pytest.mark.parametrize("typed", ["Normal-2", " "])
def test_a_name_that_is_taken_or_blank_changes_nothing(session, take, wav, typed):
    session.add(wav)
    before = contents(session)
    with pytest.raises(HsaudioError, match="name"):
        rename_take(session, take, typed)
    assert contents(session) == before


def test_a_take_goes_to_the_trash_and_comes_back_whole(library, session, take):
    before = contents(session)
    trashed = trash_take(library, session, take)
    (holder,) = library.trashed()
    assert (holder.info.read().name, holder.audio_paths()) == ("visit: normal.wav", [trashed])
    assert (library.sessions(), list(contents(session)).count("normal.wav")) == ([session], 0)
    assert restore_take(trashed, session) == take
    assert (contents(session), library.trashed()) == (before, [])


def test_a_restored_take_replaces_no_newer_one(library, session, take, wav):
    trashed = trash_take(library, session, take)
    assert session.add(wav) == take
    restored = restore_take(trashed, session)
    assert (restored.name, session.sidecar(restored).manual.read()) == ("normal-2.wav", MARKED)
    assert session.sidecar(take).manual.read() == Manual()


def test_a_move_that_fails_half_way_is_taken_back(library, session, take, monkeypatch):
    def move_files_only(old, new, move=shutil.move):
        if old.is_dir():
            raise OSError(errno.ENOSPC, "No space left on device")
        move(old, new)

    before = contents(session)
    monkeypatch.setattr(shutil, "move", move_files_only)
    with pytest.raises(HsaudioError, match="No space"):
        trash_take(library, session, take)
    assert (contents(session), library.trashed()) == (before, [])
