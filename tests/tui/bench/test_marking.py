import shutil
from dataclasses import replace

import pytest

from hsaudio import Marks
from hsaudio.formats.audio import write_wav
from hsaudio.formats.labels import format_labels
from hsaudio.store.record import Proposal
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio.workspace.workspace import Workspace
from tests.rigs.burst import burst


def propose(path, marks):
    proposal = Proposal("test", {}, Marks(replace(mark, source="test") for mark in marks))
    Workspace().library.record(path).auto.update(lambda _: proposal)


def stored(path):
    record = Workspace().library.record(path)
    return record.manual.read().marks, record.details.read().review


@pytest.fixture
def second(wav, normal):
    write_wav(wav.with_name("second.wav"), normal.recording.with_samples(normal.clean))
    return wav.with_name("second.wav")


async def test_a_placed_s1_is_exported_and_is_back_after_a_move(launch, wav, hsaudio):
    propose(wav, [])  # a new mark is as long as the proposals, once they have arrived
    async with launch(wav) as app:
        await app.press("right", "right", "1", "q")
    assert "0.050\t0.150\t1\n" in hsaudio("export", wav, "--layer", "manual").out
    async with launch(wav.rename(wav.with_name("moved.wav"))) as app:
        assert [mark.centre_s for mark in app.document.annotation.manual.marks] == [0.1]


def _swapped(marks):
    return [replace(mark, label="S1" if mark.label == "S2" else "S2") for mark in marks]


def _one_misplaced(marks):
    return [*marks[:15], editing.moved(marks[15], 0.13, 0.13, 10), *marks[16:]]


@pytest.mark.parametrize(
    ("spoil", "keys"),
    [(list, ["enter"]), (_swapped, ["W", "enter"]), (_one_misplaced, ["n", "s", "enter"])],
)
async def test_keys_from_a_proposal_to_the_next_file(launch, wav, second, normal, spoil, keys):
    propose(wav, spoil(normal.marks))
    async with launch(wav, second) as app:
        await app.press(*keys)
        assert "second.wav" in app.text
    marks, review = stored(wav)
    assert (compare_marks(normal.marks, marks, 0.03).f1, review) == (1, "done")


async def test_the_next_file_is_ready_when_it_opens(launch, wav, second):
    async with launch(wav, second) as app:
        await app.until(lambda: app.app.screen.background._prepared)
        app.app.screen.run_command("next_file")
        assert len(app.document.marks) == 24


async def test_corrections_by_key(launch, wav, normal):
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


async def test_a_selection_is_accepted_or_becomes_a_span(launch, wav, normal):
    propose(wav, normal.marks)
    async with launch(wav) as app:
        await app.press("down", "i", "down", "i", "y", "7")
    marks, _ = stored(wav)
    assert [(m.label, m.source) for m in marks] == [
        *[("S1", "test"), ("noise", "placed"), ("S2", "test"), ("S1", "test")]
    ]
    assert (marks[1].start_s, marks[1].end_s) == pytest.approx(
        [normal.marks[i].centre_s for i in (0, 2)]
    )


async def test_a_late_tap_during_playback_lands_on_the_sound(launch, wav, normal, speaker):
    propose(wav, normal.marks[4:])
    async with launch(wav) as app:
        await app.press("space")
        await app.until(lambda: speaker.player.playing)
        speaker.hear(normal.marks[2].centre_s + 0.05)
        await app.press("1")
    assert stored(wav)[0][0].centre_s == pytest.approx(normal.marks[2].centre_s, abs=0.005)


async def test_g_steps_to_where_the_reference_differs(launch, wav, normal):
    wav.with_suffix(".tsv").write_text(format_labels(normal.marks, "tsv", 10)[0])
    propose(wav, [*normal.marks[:15], *normal.marks[16:]])
    async with launch(wav) as app:
        await app.press("g")
        assert app.document.view.cursor_s == pytest.approx(normal.marks[15].centre_s, abs=0.001)
        assert "Difference 1 of 1 from the reference layer" in app.text


async def test_names_and_notes_stay_text(launch, wav):
    hostile = shutil.copy(wav, wav.with_name("[b]\x1b[31m=1+1.wav"))
    async with launch(hostile) as app:
        await app.press("t", *"[/b]", "enter")
        assert "[b]\\x1b[31m=1+1.wav" in app.text
        assert "note: [/b]" in app.text


async def test_a_refusing_disk_shows_not_saved_and_quitting_warns(launch, wav, private_home):
    (private_home / "sessions").write_text("a file where the folder should be")
    async with launch(wav) as app:
        await app.press("right", "1", "q")
        assert "not saved" in app.text.splitlines()[0]
        assert "Quit again" in app.told
        (private_home / "sessions").unlink()
        await app.press("q")
    assert len(stored(wav)[0]) == 1


async def test_a_note_that_arrives_in_one_burst_is_kept(launch, wav):
    async with launch(wav) as app:
        burst(app.app, *"tnote", "enter")
        await app.until(lambda: app.document and app.document.marks.of("note"))
    assert stored(wav)[0][0].text == "note"


async def test_ticks_belong_to_the_open_file(launch, wav, second, normal):
    propose(wav, normal.marks)
    propose(second, normal.marks[:2])
    async with launch(wav, second) as app:
        await app.press("k", "greater_than_sign")
        assert len(app.app.screen.listener.listening.ticks_s) == 2


async def test_a_doubled_enter_closes_only_the_note(launch, wav):
    async with launch(wav) as app:
        await app.press("t", "x")
        burst(app.app, "enter", "enter")
        await app.until(lambda: app.document and app.document.marks.of("note"))
        assert "normal.wav" in app.text
