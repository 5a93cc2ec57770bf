import shutil
from dataclasses import replace

import pytest

from tests.rigs.burst import burst


async def test_corrections_by_key(launch, wav, normal, propose, stored):
    propose(wav, normal.marks)
    async with launch(wav) as app:

        def labels():
            return "".join(mark.label[1] for mark in app.document.marks[:6])

        await app.press("down", "down", "w")
        assert (labels(), "S2!" in app.text) == ("122212", True)
        await app.press("u", "e")
        assert labels() == "122121"
        await app.press("u", "x")
        assert labels() == "122121"
        assert len(app.document.marks) == 23
        await app.press("u", "u", "U")
        assert len(app.document.marks) == 23
        await app.press("u", *"++++", "]", "}", "}")
        (nudged,), _ = stored(wav)
        assert nudged.start_s - normal.marks[2].start_s == pytest.approx(0.001)
        assert nudged.end_s - normal.marks[2].end_s == pytest.approx(0.002)


async def test_names_and_notes_stay_text(launch, wav):
    hostile = shutil.copy(wav, wav.with_name("[b]\x1b[31m=1+1.wav"))
    async with launch(hostile) as app:
        await app.press("t", *"[/b]", "enter")
        assert "[b]\\x1b[31m=1+1.wav" in app.text
        assert "note: [/b]" in app.text


async def test_a_refusing_disk_shows_not_saved_and_quitting_warns(
    launch, wav, private_home, stored
):
    (private_home / "sessions").write_text("a file where the folder should be")
    async with launch(wav) as app:
        await app.press("right", "1", "q")
        assert "not saved" in app.text.splitlines()[0]
        assert "Quit again" in app.told
        (private_home / "sessions").unlink()
        await app.press("q")
    assert len(stored(wav)[0]) == 1


async def test_a_note_that_arrives_in_one_burst_is_kept(launch, wav, stored):
    async with launch(wav) as app:
        burst(app.app, *"tnote", "enter")
        await app.until(lambda: app.document and app.document.marks.of("note"))
    assert stored(wav)[0][0].text == "note"


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ((*"abc", "backspace", *"xy"), "abxy"),
        ((*"bc", "home", "a", "end", "d", "left", "delete", "e"), "abce"),
    ],
)
async def test_editing_keys_in_a_burst_act_in_their_order(launch, wav, stored, keys, text):
    async with launch(wav) as app:
        burst(app.app, "t", *keys, "enter", "1")
        await app.until(lambda: app.document and len(app.document.annotation.manual.marks) == 2)
    assert stored(wav)[0].of("note")[0].text == text


async def test_a_doubled_enter_closes_only_the_note(launch, wav):
    async with launch(wav) as app:
        await app.press("t", "x")
        burst(app.app, "enter", "enter")
        await app.until(lambda: app.document and app.document.marks.of("note"))
        assert "normal.wav" in app.text


async def test_a_note_on_a_sound_is_shown_and_can_be_changed(launch, wav, normal, propose):
    propose(wav, normal.marks)
    async with launch(wav) as app:
        await app.press("tab", "tab", "t", "a", "enter")
        await app.until(lambda: "S2, note: a" in app.text)
        assert "¶" in next(line for line in app.text.splitlines() if line.startswith("marks"))
        await app.press("t", "b", "enter")
        await app.until(lambda: "S2, note: b" in app.text)
        assert [note.text for note in app.document.marks.of("note")] == ["b"]


async def test_doubt_throughout_leaves_the_overview_visible(launch, wav, normal, propose):
    propose(wav, [replace(mark, confidence=0.3) for mark in normal.marks])
    async with launch(wav) as app:
        await app.until_marked()
        overview = next(line for line in app.text.splitlines() if line.startswith("  all"))
        assert 5 <= overview.count("?") <= 10
