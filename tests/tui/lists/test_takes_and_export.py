import json

from hsaudio.store.session import SessionInfo
from hsaudio.workspace.annotating.annotation import Annotation


async def test_a_take_is_renamed_and_trashed_and_both_are_undone(browse, library, study):
    session = library.create(SessionInfo(name="visit"))
    first, _ = map(session.add, study.add(one=0.9, two=0.8))
    Annotation(session.sidecar(first)).set_review("skipped")
    async with browse(session=session) as user:
        await user.press("home", "R")
        await user.type("two")
        await user.press("enter")
        assert "two.wav exists" in user.text
        await user.type("zenith")
        await user.press("enter")
        assert user.names == ["two", "zenith"]
        await user.press("end")
        assert "skipped" in user.row
        await user.press("x")
        assert (user.names, len(library.trashed())) == (["two"], 1)
        await user.press("u", "u")
        assert (user.names, library.trashed()) == (["one", "two"], [])
    assert session.sidecar(first).details.read().review == "skipped"


async def test_loose_files_are_never_renamed_or_trashed(browse, study):
    paths = study.add(one=0.9)
    async with browse(*paths, as_list=True) as user:
        await user.press("x", "R")
        assert "Rename" not in user.text
    assert tuple(study.folder.iterdir()) == paths


async def test_the_rows_that_are_done_are_exported_and_nothing_is_overwritten(
    browse, library, study, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    paths = study.add(one=0.9, two=0.8)
    Annotation(library.sidecar(paths[1])).set_review("done")
    async with browse(*paths, as_list=True) as user:
        await user.press("E", "enter")
        await user.until(lambda: "Wrote 1 file" in user.told)
        assert [path.name for path in (tmp_path / "marks").iterdir()] == ["two.json"]
        assert json.loads((tmp_path / "marks/two.json").read_bytes())["review"] == "done"
        await user.press("E")
        assert "marks-2" in user.text
        await user.type("marks")
        await user.press("down", "right", "enter")
        await user.until(lambda: "1 file not written" in user.told)
        assert (tmp_path / "marks/one.json").exists()
        assert "two.json exists" in user.told
