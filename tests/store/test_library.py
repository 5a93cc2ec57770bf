import os
import shutil
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hsaudio.model import InputError
from hsaudio.store import places
from hsaudio.store.cache import Cache
from hsaudio.store.library import Library
from hsaudio.store.names import circor_subject_and_site, safe_name
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.settings import read_settings
from hsaudio.store.sidecar import Details


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")


@given(st.text(max_size=300))
@example("../x")
@example("CON")
@example("\x1b[31m=1+1[/b]")
def test_any_name_is_one_visible_folder_inside_the_library(tmp_path_factory, name):
    library = Library(tmp_path_factory.mktemp("library"))
    session = library.create(SessionInfo(name=name))
    assert library.sessions() == [session]
    assert session.folder.name.isprintable()
    assert session.info.read().name == name


def test_names_keep_their_script_but_not_windows_devices():
    assert [safe_name(name) for name in ("心音 1", "nul.wav", "..")] == [
        "心音-1",
        "_nul.wav",
        "unnamed",
    ]


def test_two_sessions_of_one_name_stay_apart(library):
    folders = [library.create(SessionInfo(name=name)).folder.name for name in ("Ana", "ana")]
    assert folders == ["Ana", "ana-2"]


def test_a_trashed_session_comes_back_whole_though_its_name_was_taken(library, wav):
    session = library.create(SessionInfo(name="a"))
    session.sidecar(session.add(wav)).details.update(lambda _: Details(site="mitral"))
    trashed = library.trash(session)
    assert (library.sessions(), library.trashed()) == ([], [trashed])
    library.create(SessionInfo(name="a"))
    (path,) = library.restore(trashed).audio_paths()
    assert path.read_bytes() == wav.read_bytes()
    assert library.sidecar(path).details.read().site == "mitral"


def test_a_new_recording_never_inherits_a_deleted_ones_marks(library, wav):
    session = library.create(SessionInfo(name="a"))
    first = session.add(wav)
    library.sidecar(first).details.update(lambda _: Details(review="done"))
    first.write_bytes(wav.read_bytes()[::-1])
    assert library.sidecar(first).details.read() == Details()


def test_a_loose_files_record_follows_its_content_and_nothing_lies_beside_it(
    library, wav, tmp_path
):
    (tmp_path / "elsewhere").mkdir()
    library.sidecar(wav).details.update(lambda _: Details(notes="found"))
    moved = Path(shutil.move(wav, tmp_path / "elsewhere" / "renamed.WAV"))
    assert library.sidecar(moved).details.read().notes == "found"
    assert list(moved.parent.iterdir()) == [moved]
    assert [path for path, _ in library.existing_sidecars([wav, moved])] == [moved]


def test_circor_names_give_subject_and_site():
    assert circor_subject_and_site(Path("50117_MV_2.wav")) == ("50117", "mitral")
    assert circor_subject_and_site(Path("my_MV.wav")) is None


def test_the_sessions_folder_is_the_flag_then_the_variable_then_here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HSAUDIO_SESSIONS", "variable")
    assert places.sessions_folder(Path("flag")) == tmp_path / "flag"
    assert places.sessions_folder() == tmp_path / "variable"
    monkeypatch.delenv("HSAUDIO_SESSIONS")
    assert places.sessions_folder().parent != tmp_path
    (tmp_path / "sessions").mkdir()
    assert places.sessions_folder() == tmp_path / "sessions"


def test_the_cache_keeps_within_its_limit_and_drops_the_least_recently_used(tmp_path):
    cache = Cache(tmp_path, 3500)
    for number in range(3):
        cache.put(bytes(1000), number)
    for path in tmp_path.iterdir():
        os.utime(path, (1, 1))
    cache.get(0), cache.get(2)
    cache.put(bytes(1000), 3)
    assert [cache.get(number) is not None for number in range(4)] == [True, False, True, True]


def test_a_damaged_cache_entry_is_a_miss(tmp_path):
    cache = Cache(tmp_path, 10_000)
    cache.put(b"sound", "key")
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-1])
    assert cache.get("key") is None


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_fill_in_the_defaults(tmp_path, encoding):
    (path := tmp_path / "config.toml").write_bytes(
        '[methods]\r\ndenoiser = "hum"\r\n'.encode(encoding)
    )
    assert read_settings(path).methods == {
        "segmenter": "learned",
        "denoiser": "hum",
        "canceller": "learned",
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("colour = 1", "no setting 'colour'"),
        ("[keys]\nplay = 1", "text in quotes"),
        ("[x", "line 1|end"),
    ],
)
def test_wrong_settings_name_the_file_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "config.toml").write_text(text)
    with pytest.raises(InputError, match=rf"config\.toml: .*({cause})"):
        read_settings(path)


def test_marks_follow_a_loose_file_when_its_folder_becomes_a_session(library, wav):
    library.sidecar(wav).details.update(lambda _: Details(notes="mine"))
    session = Session.create(wav.parent, SessionInfo())
    assert list(library.existing_sidecars([wav])) == [(wav, session.sidecar(wav))]
    assert session.sidecar(wav).details.read().notes == "mine"
