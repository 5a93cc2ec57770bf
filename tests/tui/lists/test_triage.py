import numpy as np
import pytest

from hsaudio.render.look import Look
from hsaudio.workspace.worklist.survey import Survey
from tests.rigs.burst import burst

PEAKS = {"sure": 0.95, "murmur": 0.9, "silent": 0, "odd": 0.4, "fair": 0.7}


@pytest.fixture
def paths(study):
    return study.add(**PEAKS)


def reviews(library, paths):
    return {path.stem: library.sidecar(path).details.read().review for path in paths}


@pytest.mark.parametrize("look", [Look.COLOUR, Look.ASCII])
async def test_the_least_sure_come_first_with_their_measurements(browse, paths, look):
    async with browse(*paths, as_list=True, sort="doubt", look=look) as user:
        await user.until_measured()
        assert user.names == ["silent", "odd", "fair", "murmur", "sure"]
        assert user.row.split()[3:8] == [
            "silent.wav",
            "1.00",
            "4.0",
            look.pick("–", "-"),
            "unusable",
        ]
        assert "no marks" in user.row
        await user.press("down")
        assert user.row.split()[4:] == ["0.60", "4.0", "60", "good", "4", "irregular"]
        assert "unknown: S3" in user.text
        assert user.text.isascii() == (look is Look.ASCII)


async def test_any_column_sorts_by_key_or_click_and_again_in_reverse(browse, paths):
    async with browse(*paths, as_list=True) as user:
        await user.until_measured()
        await user.press("o", *"systolic", "enter")
        assert (user.names[0], "present" in user.row) == ("murmur", True)
        for expected in ("silent", "sure"):
            await user.pilot.click("RowList", offset=(user.text.splitlines()[1].index("doubt"), 0))
            await user.settle()
            assert user.names[0] == expected
            assert expected in user.row


async def test_an_unknown_order_names_the_columns(browse, paths):
    async with browse(*paths, as_list=True, sort="dobut") as user:
        await user.until_measured()
        assert "No column is called dobut" in user.told
        assert "heart_rate_bpm" in user.told
        assert user.names == list(PEAKS)


async def test_the_filter_s_dialog_writes_the_search_line(browse, paths):
    async with browse(*paths, as_list=True) as user:
        await user.until_measured()
        await user.press("f", *"quality=good", "enter")
        assert user.names == ["sure", "murmur", "odd", "fair"]
        await user.press("f", *"doubt>", "enter", *"0.2", "enter")
        assert user.names == ["odd", "fair"]
        assert "quality=good doubt>0.2" in user.text
        await user.press("slash", "x")
        assert "needs a number" in user.text


async def test_the_bench_follows_the_order_and_the_list_its_edits(browse, paths):
    async with browse(*paths, as_list=True, sort="doubt") as user:
        await user.until_measured()
        await user.press("down", "enter")
        await user.until_marked()
        await user.press("greater_than_sign")
        assert user.bench.path.stem == "fair"
        await user.until_marked()
        await user.press("home", "i", "end", "x", "escape", "escape")
        await user.until_measured()
        assert user.names[:3] == ["silent", "fair", "odd"]
        assert user.row.split()[2:5] == ["started", "fair.wav", "1.00"]


async def test_what_is_measured_behind_the_bench_takes_its_place_ahead(browse, study, add_plugin):
    paths, gate = study.add(**PEAKS), study.folder / "gate"
    wait = f"while not os.path.exists({str(gate)!r}): time.sleep(0.02)"
    add_plugin("summary", "Analysis", f"{wait}\nreturn Report(Table('T', []))")
    async with browse(*paths, as_list=True, sort="doubt") as user:
        assert "measuring 0%" in user.text
        await user.press("enter")
        gate.touch()
        expected = ["sure", "silent", "odd", "fair", "murmur"]
        await user.until(lambda: [path.stem for path in user.bench.paths] == expected)


async def test_no_progress_is_claimed_before_the_states_are_read(launch, paths, monkeypatch):
    monkeypatch.setattr(Survey, "read", lambda *_: None)
    async with launch(*paths, as_list=True) as app:
        assert ("sure.wav" in app.text, "5 recordings" in app.text) == (True, True)
        assert ("done" in app.text, "new" in app.text) == (False, False)


async def test_what_the_filter_leaves_is_accepted_unseen_and_taken_back(browse, library, paths):
    async with browse(*paths, as_list=True) as user:
        await user.until_measured()
        await user.press("slash", *"doubt<0.2", "enter", "A")
        assert "Accept 2 recordings unseen?" in user.text
        assert "Greatest doubt: 0.10" in user.text
        await user.press("escape")
        assert set(reviews(library, paths).values()) == {"new"}
        burst(user.app, "A", "enter")
        await user.until(lambda: "0 of 5 done, 2 unseen" in user.text)
        states = reviews(library, paths)
        assert [name for name in states if states[name] == "unseen"] == ["sure", "murmur"]
        assert len(library.sidecar(paths[0]).manual.read().marks) == 8
        await user.press("e", "up", "z", "enter")
        assert reviews(library, paths) == states
        await user.press("u")
        await user.until(lambda: "Took back 2" in user.told)
        assert set(reviews(library, paths).values()) == {"new"}
        assert not library.sidecar(paths[0]).manual.read().marks


async def test_a_selection_is_accepted_but_for_rows_without_marks(browse, library, paths):
    async with browse(*paths, as_list=True) as user:
        await user.until_measured()
        await user.press("down", "i", "down", "down")
        assert "3 selected" in user.text
        await user.press("A", "enter")
        await user.until(lambda: "Left silent.wav: it has no marks" in user.told)
    assert list(reviews(library, paths).values()) == ["new", "unseen", "new", "unseen", "new"]


async def test_playing_follows_the_cursor_until_it_is_stopped(browse, paths, speaker):
    async with browse(*paths, as_list=True, player=speaker.player) as user:
        await user.press("down", "space")
        await user.until(lambda: speaker.player.playing)
        assert "playing" in user.text
        assert np.abs(speaker.hear(0.5)).max() > 0.05
        await user.press("down")
        await user.until(lambda: speaker.player.playing)
        assert np.abs(speaker.hear(0.5)[-1000:]).max() == 0
        await user.press("space")
        assert (speaker.player.playing, "playing" in user.text) == (False, False)


async def test_a_finished_file_shows_as_done_without_waiting_for_a_worker(
    browse, paths, monkeypatch
):
    async with browse(*paths, as_list=True) as user:
        await user.until_measured()
        await user.press("enter")
        await user.until_marked()
        monkeypatch.setattr(Survey, "read", lambda *_: None)
        await user.press("enter", "escape")
        assert ("1 of 5 done" in user.text, "murmur.wav" in user.row) == (True, True)


async def test_by_doubt_the_bench_passes_over_what_is_finished(browse, paths):
    async with browse(*paths, as_list=True, sort="doubt") as user:
        await user.until_measured()
        burst(user.app, "slash", *"fair", "enter", "A", "enter")
        await user.until(lambda: "0 of 5 done, 1 unseen" in user.text)
        await user.press("escape", "home", "down", "enter", "greater_than_sign")
        assert (user.bench.path.stem, sorted(user.bench.paths)) == ("murmur", sorted(paths))
        await user.press("less_than_sign")
        assert user.bench.path.stem == "odd"
