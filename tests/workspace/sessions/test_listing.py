import re
from dataclasses import replace

import pytest

from hsaudio.store.library import Library
from hsaudio.store.session import SessionInfo
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.sessions.listing import (
    add_recordings,
    orphaned_work,
    paths_typed,
    session_entries,
)


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "sessions")


def test_an_added_file_brings_its_details_and_labels(library, wav, tmp_path):
    library.sidecar(wav).details.update(lambda details: replace(details, review="done"))
    wav.with_suffix(".TextGrid").write_bytes(b"labels")
    session = library.create(SessionInfo(name="a"))
    added = add_recordings(library, session, [tmp_path / "missing.wav", wav])
    (copy,), (problem,) = added.value, added.warnings
    assert "missing.wav" in problem
    assert copy.read_bytes() == wav.read_bytes()
    assert copy.with_suffix(".TextGrid").read_bytes() == b"labels"
    (entry,) = session_entries(library, library.sessions())
    assert (entry.recordings, entry.finished) == (1, 1)


def test_sessions_come_newest_first_and_a_newer_format_is_listed(library):
    for name, year in (("old", "2020"), ("new", "2024"), ("future", "2022")):
        session = library.create(SessionInfo(name=name, created_at=year))
    session.info.path.write_bytes(b'{"format": "hsaudio-session", "version": 99}')
    entries = session_entries(library, library.sessions())
    assert [entry.name for entry in entries] == ["new", "old", "future"]
    assert "version 99" in entries[-1].problem


def test_typed_dropped_and_patterned_paths_find_their_files(tmp_path):
    (path := tmp_path / "a [1].wav").touch()
    (tmp_path / "a.tsv").touch()
    for text in (f"{path} ", f"'{path}'", str(path).replace(" ", "\\ "), f"{tmp_path}/a*"):
        assert paths_typed(text) == [path]
    assert paths_typed(f"{tmp_path}/b*") == []


def test_files_dropped_on_a_terminal_are_understood(tmp_path):
    first, second = tmp_path / "Ann's (2) & co.wav", tmp_path / "b c.wav"
    first.touch()
    second.touch()
    escaped = " ".join(re.sub(r"([ '()&])", r"\\\1", str(path)) for path in (first, second))
    assert paths_typed(f"{escaped} ") == [first, second]
    assert paths_typed(first.as_uri()) == [first]


def test_work_whose_sound_has_left_is_reported_until_it_is_back(tmp_path, wav):
    library = Library(tmp_path / "library")
    path = library.create(SessionInfo(name="visit")).add(wav)
    Annotation.of(library, path).set_review("done")
    renamed = path.rename(path.with_stem("apex"))
    assert list(orphaned_work(library)) == []
    record = library.record(renamed)
    renamed.write_bytes(wav.read_bytes()[::-1])
    assert list(orphaned_work(library)) == [(record, "normal.wav")]
    path.write_bytes(wav.read_bytes())
    assert list(orphaned_work(library)) == []
