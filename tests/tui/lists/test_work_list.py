from dataclasses import replace
from types import SimpleNamespace

import pytest
from textual.screen import Screen

from hsaudio.store.session import SessionInfo
from hsaudio.tui.lists import work_list


@pytest.fixture
def files(tmp_path):
    """Make files named as CirCor's. They are not audio, which the list must bear."""

    def make(count):
        paths = tuple(tmp_path / f"{50000 + number}_MV.wav" for number in range(count))
        for path in paths:
            path.write_bytes(path.name.encode())
        return paths

    return make


def review(library, path, state):
    library.sidecar(path).details.update(lambda details: replace(details, review=state))


async def test_a_long_list_shows_progress_and_starts_where_work_is_left(browse, library, files):
    paths = files(300)
    for index, state in ((0, "done"), (1, "skipped"), (2, "started"), (3, "done")):
        review(library, paths[index], state)
    async with browse(*paths, as_list=True) as user:
        assert "2 of 300 done, 1 skipped" in user.text
        assert user.row.split()[2:6] == ["started", "50002_MV.wav", "50002", "mitral"]
        await user.press("n")
        assert "50004" in user.row
        await user.press("end")
        assert "50299" in user.row
        await user.pilot.click("RowList", offset=(5, 1))
        assert user.row == user.text.splitlines()[2]
        await user.press("up")
        assert user.row == user.text.splitlines()[2]


async def test_details_are_edited_without_writing_beside_a_loose_file(browse, library, files):
    (path,) = files(1)
    async with browse(path, as_list=True) as user:
        await user.press("e", "right", "down", "left", "down", "down")
        await user.type("[bold]noisy")
        await user.press("enter")
        await user.until_measured()
        cells = ["skipped", path.name, "50000", "erb", "unreadable", "[bold]noisy"]
        assert user.row.split()[2:] == cells
    details = library.sidecar(path).details.read()
    assert (details.site, details.review, details.notes) == ("erb", "skipped", "[bold]noisy")
    assert list(path.parent.iterdir()) == [path]


async def test_what_the_search_finds_is_opened_and_the_cursor_follows(
    browse, library, files, monkeypatch
):
    class MarksOneAndMovesOn(Screen):
        def __init__(self, services, paths, index):
            super().__init__()
            review(library, paths[index], "done")
            self.bench = SimpleNamespace(path=paths[index + 1], paths=paths, index=index + 1)

    monkeypatch.setattr(work_list, "BenchScreen", MarksOneAndMovesOn)
    async with browse(*files(30), as_list=True) as user:
        await user.press("slash", "5", "underscore", "enter", "enter")
        await user.app.pop_screen()
        await user.settle()
        assert "50015" in user.row
        assert "done 50005" in " ".join(user.text.split())


async def test_a_refused_save_keeps_the_form_and_its_text(browse, library, wav):
    session = library.create(SessionInfo(name="a"))
    session.add(wav)
    (session.folder / "records").touch()
    async with browse(session=session) as user:
        await user.press("e", "up", "z", "enter")
        assert "not saved" in user.text
        assert "notes    z" in user.text


async def test_keys_can_be_remapped(browse, library, configure):
    configure('[keys]\n"list.add" = "i"\n')
    async with browse(session=library.create(SessionInfo(name="a"))) as user:
        assert "or i to add files" in user.text
        await user.press("question_mark")
        assert "i       copy recordings" in user.text
        await user.press("escape", "i")
        assert "Add files" in user.text
