from pathlib import Path

import pytest

from hsaudio.workspace.finding import find_recordings


@pytest.fixture
def disk(tmp_path):
    names = "a.wav a.csv b.webm sig.csv x.pdf sub/c.amr sub/y.pdf sub/Thumbs.db $RECYCLE.BIN/d.wav"
    for name in names.split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    return tmp_path


def test_what_is_passed_over_is_said_once_but_for_labels_and_litter(disk):
    found = find_recordings([disk])
    assert [path.name for path in found.paths] == ["a.wav", "b.webm", "c.amr"]
    assert found.problems == []
    assert found.notes == [
        f"{disk}: passed over 3 files (.pdf, .csv); if sound is among them, add --signals csv"
    ]


def test_tables_are_recordings_only_when_asked_and_never_beside_their_sound(disk):
    found = find_recordings([disk], [".csv"])
    assert [path.name for path in found.paths] == ["a.wav", "b.webm", "sig.csv", "c.amr"]


def test_an_unreadable_folder_fails_only_if_it_was_named(disk, monkeypatch):
    def listing(folder, real=Path.iterdir):
        if folder.name == "sub":
            raise PermissionError(13, "Permission denied")
        return real(folder)

    monkeypatch.setattr(Path, "iterdir", listing)
    found = find_recordings([disk])
    assert (len(found.paths), found.problems) == (2, [])
    assert "1 unreadable folder" in found.notes[0]
    assert find_recordings([disk / "sub"]).problems == [f"{disk / 'sub'}: Permission denied"]
