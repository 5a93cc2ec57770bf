from dataclasses import replace
from pathlib import Path

import pytest

from hsaudio.model import InputError
from hsaudio.store.session import Session, SessionInfo
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.listening.versus import Versus


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pairs(names, own, other):
    for path in map(Path, names.split()):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    partners = Versus.of(find_recordings([Path(own)]).paths, Path(other)).partners
    return {path.as_posix(): partner.as_posix() for path, partner in partners.items()}


@pytest.mark.parametrize(
    ("names", "own", "other", "expected"),
    [
        ("a/x.wav a/y.wav b/x.flac b/z.wav", "a", "b", {"a/x.wav": "b/x.flac"}),
        ("a/x.wav b/x.wav b/y.wav", "a/x.wav", "b", {"a/x.wav": "b/x.wav"}),
        ("a/x.wav a/y.wav z.wav", "a", "z.wav", {"a/x.wav": "z.wav", "a/y.wav": "z.wav"}),
        ("a/x.wav a/out/x.wav", "a", "a/out", {"a/x.wav": "a/out/x.wav"}),
        ("a/x.wav a/out/x.wav", "a/out", "a", {"a/out/x.wav": "a/x.wav"}),
        ("a/1/x.wav a/2/x.wav b/2/x.wav", "a", "b", {"a/2/x.wav": "b/2/x.wav"}),
        ("a/x.wav a/x_1.wav b/x_1_ours.wav", "a", "b", {"a/x_1.wav": "b/x_1_ours.wav"}),
        ("a/x.wav a/x_1.wav b/x_1.wav b/x2.wav", "a", "b", {"a/x_1.wav": "b/x_1.wav"}),
    ],
)
def test_files_are_paired_by_name(names, own, other, expected):
    assert pairs(names, own, other) == expected


def test_sessions_are_paired_by_site_with_the_last_take():
    sites = {
        "a/apex.wav": "mitral",
        "b/m.wav": "mitral",
        "b/m-2.wav": "mitral",
        "b/x.wav": "aortic",
    }
    for name, site in sites.items():
        session = Session.create(Path(name).parent, SessionInfo())
        session.sidecar(Path(name)).details.update(lambda old, site=site: replace(old, site=site))
    assert pairs(" ".join(sites), "a", "b") == {"a/apex.wav": "b/m-2.wav"}


def test_a_name_that_could_mean_two_files_is_not_guessed():
    with pytest.raises(InputError, match=r"b: no other file here is named like x\.wav"):
        pairs("a/x.wav b/x_one.wav b/x_two.wav", "a", "b")


@pytest.mark.parametrize(
    ("args", "says"),
    [
        (["normal.wav", "--versus", "gone.wav"], "gone.wav: no such file"),
        (["normal.wav", "--versus", "bad.wav"], "bad.wav"),
        (["normal.wav", "--versus", "."], "no other file here is named like normal.wav"),
        (["--versus", "normal.wav"], "--versus needs a recording"),
    ],
)
def test_a_wrong_flag_is_refused_before_the_app_starts(hsaudio, wav, args, says):
    Path("bad.wav").write_text("no sound")
    result = hsaudio(*args)
    assert result.code
    assert says in result.err
