import errno
import os
from pathlib import Path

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
    assert restore_take(library, trashed, session) == take
    assert (contents(session), library.trashed()) == (before, [])


def test_a_restored_take_replaces_no_newer_one(library, session, take, wav):
    trashed = trash_take(library, session, take)
    take.write_bytes(wav.read_bytes()[::-1])
    restored = restore_take(library, trashed, session)
    assert (restored.name, session.sidecar(restored).manual.read()) == ("normal-2.wav", MARKED)
    assert session.sidecar(take).manual.read() == Manual()


@pytest.mark.parametrize("is_another_disk", [False, True])
def test_a_refused_trash_leaves_no_copy(library, session, take, monkeypatch, is_another_disk):
    def refusing(act, code):
        def call(path, *more):
            if path == take:
                raise OSError(code, os.strerror(code))
            return act(path, *more)

        return call

    before, code = contents(session), errno.EXDEV if is_another_disk else errno.EACCES
    monkeypatch.setattr(Path, "replace", refusing(Path.replace, code))
    monkeypatch.setattr(Path, "unlink", refusing(Path.unlink, errno.EACCES))
    with pytest.raises(HsaudioError, match="was not moved"):
        trash_take(library, session, take)
    assert (contents(session), list(library.folder.glob(".trash/*"))) == (before, [])


def test_labels_with_a_longer_ending_are_renamed_too(session, take):
    take.with_name("normal_StateAns.mat").write_bytes(b"states")
    rename_take(session, take, "apex")
    names = {path.name for path in session.folder.glob("[!.]*.*")}
    assert names == {"session.json", "apex.wav", "apex.tsv", "apex_StateAns.mat"}
