from dataclasses import replace

import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import Mark, Marks
from hsaudio.synthetic import Heart, synthesize
from hsaudio.tui.bench.lanes.advice import advice
from hsaudio.workspace.annotating.likeness import marks_of
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio.workspace.workspace import Workspace

SHY = "return Marks([Mark(1, 1.1, 'S1', 0.3), Mark(1.3, 1.4, 'S2', 0.3)] * self.anyway)"


def advised(user):
    return "".join(part.text for line in advice(user.bench, user.document) for part in line)


async def test_twenty_beats_without_proposals_take_six_keys(at_bench, wav, propose, stored):
    made = synthesize(Heart(noise_db=-24), 17)
    write_wav(wav, made.recording)
    propose(wav, [])
    async with at_bench(wav) as user:
        user.press("j", "1", "j", "2")
        assert "P proposes the like" in user.bench.message
        user.press("P", "enter")
        assert stored(wav)[1] == "started"  # this enter came before the proposals
        await user.until(lambda: "Found 20 beats" in user.bench.message)
        user.press("enter")
    marks, review = stored(wav)
    assert (len(marks), compare_marks(made.marks, marks).f1, review) == (40, 1, "done")


async def test_the_like_of_a_beat_shows_where_proposals_were_deleted(
    at_bench, wav, normal, propose
):
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        user.press("home", "i", "end", "x", "escape", "home", "P")
        assert "First mark one beat" in user.bench.message
        user.press("j", "1", "j", "2", "P")
        await user.until(lambda: len(user.document.marks) == 24)
        user.press("u")
        assert (len(user.document.marks), user.document.annotation.proposal.method) == (2, "test")


def test_a_beat_takes_its_own_extra_sounds_along():
    spans = {"S4": -0.1, "S1": 0, "murmur": 0.12, "S2": 0.3, "S3": 0.45, "note": 0.5}
    beats = [
        [Mark(at_s + from_s, at_s + from_s + 0.06, label) for label, from_s in spans.items()]
        for at_s in (1, 1.7, 2.4)
    ]
    own = Marks(mark for beat in beats for mark in beat)
    assert [marks_of(beat, own) for beat in own.beats()] == [Marks(beat[:-1]) for beat in beats]


async def test_one_key_marks_anyway_and_is_stored_and_undone(at_bench, wav, add_plugin, configure):
    add_plugin("shy", "Segmenter", SHY, "anyway: bool = False")
    configure('[methods]\nsegmenter = "shy"')
    auto = Workspace().library.sidecar(wav).auto
    async with at_bench(wav) as user:
        await user.until_marked()
        assert "A has them marked anyway" in advised(user)
        user.press("A")
        await user.until(lambda: "2 doubtful marks" in user.bench.message)
        assert (auto.read().options, len(auto.read().marks)) == ({"anyway": True}, 2)
        user.press("u")
        assert (auto.read().options, user.document.marks) == ({}, Marks())
        assert user.document.annotation.details.review == "new"
        user.press("U")
        assert len(auto.read().marks) == len(user.document.marks) == 2


async def test_a_segmenter_without_that_option_leads_to_the_other_ways(
    at_bench, wav, add_plugin, configure
):
    add_plugin("deaf", "Segmenter", "return Marks()")
    configure('[methods]\nsegmenter = "deaf"')
    async with at_bench(wav) as user:
        await user.until_marked()
        assert "anyway" not in advised(user)
        assert "P proposes its like" in advised(user)
        user.press("A")
        await user.until(lambda: "deaf can do no more. R tries another" in user.bench.message)


async def test_deleted_proposals_come_back_after_reopening(
    at_bench, wav, add_plugin, configure, stored
):
    add_plugin("shy", "Segmenter", SHY, "anyway: bool = True")
    configure('[methods]\nsegmenter = "shy"')
    async with at_bench(wav) as user:
        await user.until_marked()
        user.press("home", "i", "end", "x")
    async with at_bench(wav) as user:
        assert "your edits hide 2 proposals. X starts over" in advised(user)
        await user.bench.services.catalogue()
        user.press("R")
        await user.until(lambda: user.window.screens)
        user.window.answer(user.bench.filling.segmenter(user.document))
        await user.until(lambda: "hide 2 marks. X starts over" in user.bench.message)
        user.press("X")
        assert len(user.document.marks) == 2
        user.press("u")
        assert not user.document.marks


@pytest.mark.parametrize("keys", [[], ["W"]])
async def test_enter_asks_again_while_doubtful_marks_are_unseen(
    at_bench, wav, second, normal, propose, stored, keys
):
    propose(wav, [replace(m, confidence=0.5 if i == 9 else 1) for i, m in enumerate(normal.marks)])
    async with at_bench(wav, second) as user:
        user.press(*keys, "enter", "right", "enter")
        assert (user.bench.path, stored(wav)[1] == "done") == (wav, False)
        assert "1 doubtful mark unseen" in user.bench.message
        user.press("n", "enter")
        assert (user.bench.path, stored(wav)[1]) == (second, "done")
    assert {(mark.source, mark.confidence) for mark in stored(wav)[0]} == {
        ("test", 1),
        ("test", 0.5),
    }


async def test_each_file_without_marks_takes_two_enters(at_bench, wav, second, propose, stored):
    for path in (wav, second):
        propose(path, [])
    async with at_bench(wav, second) as user:
        user.press("enter", "enter", "enter")
        assert "Nothing is marked" in user.bench.message
    assert (stored(wav)[1], stored(second)[1]) == ("done", "new")


async def test_undo_goes_back_through_the_files_just_finished(
    at_bench, wav, second, normal, propose, stored
):
    for path in (wav, second):
        propose(path, normal.marks)
    async with at_bench(wav, second, wav.with_name("gone.wav")) as user:
        user.press("down", "y", "enter", "S")
        assert "gone.wav" in user.window.told
        user.press("u")
        assert (user.bench.path, stored(second)[1], user.window.told) == (second, "new", "")
        user.press("u")
        assert (user.bench.path, len(stored(wav)[0]), stored(wav)[1]) == (wav, 1, "started")
        user.press("enter", "down", "x", "u", "u")
        assert (user.bench.path, stored(wav)[1]) == (second, "done")


async def test_the_end_of_a_searched_list_is_not_called_the_last_file(at_bench, wav):
    async with at_bench(wav) as user:
        user.press(">")
        assert user.bench.message == "This is the last file."
        user.window.can_go_back = True
        user.press(">")
        assert "last of the rows shown; esc goes back to the list" in user.bench.message


async def test_going_to_a_doubtful_mark_shows_those_beside_it(at_bench, wav, normal, propose):
    sure = [0.5 if index in (0, 1, 2, 22) else 1 for index in range(24)]
    propose(wav, [replace(m, confidence=c) for m, c in zip(normal.marks, sure, strict=True)])
    async with at_bench(wav) as user:
        user.press("n", "enter")
        assert user.bench.message.startswith("1 doubtful mark unseen")


async def test_a_murmur_fills_its_gap_and_is_copied_without_touching_the_sounds(
    at_bench, wav, normal, propose
):
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        sounds, beats = user.document.marks, user.document.marks.beats()
        user.bench.go_to(beats[2].s1.centre_s)
        user.press("6", "P")
        assert "Proposed 11 marks" in user.bench.message
        murmurs = user.document.marks.of("murmur")
        assert [mark.span for mark in murmurs] == [beat.systole for beat in beats]
        assert user.document.marks.of("S1", "S2") == sounds
        user.press("u")
        user.bench.go_to(beats[2].s2.end_s + 0.1)
        user.press("6")
        spans = [mark.span for mark in user.document.marks.of("murmur")]
        assert spans == [beats[2].systole, beats[2].diastole]


async def test_a_third_sound_is_flagged_outside_diastole_and_copied_after_each_s2(
    at_bench, wav, normal, propose
):
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        beat = user.document.marks.beats()[2]
        for time_s in (beat.s1.centre_s, sum(beat.systole) / 2, beat.s2.centre_s):
            user.bench.go_to(time_s)
            user.press("3")
            assert [mark.label for mark in user.document.annotation.impossible] == ["S3"]
            user.press("u")
        user.bench.go_to(beat.s2.centre_s + 0.15)
        user.press("3", "P")
        marks = user.document.marks
        expected_s = [mark.centre_s + 0.15 for mark in marks.of("S2") if mark.centre_s < 9.8]
        assert [mark.centre_s for mark in marks.of("S3")] == pytest.approx(expected_s, abs=0.01)
        assert not user.document.annotation.impossible


async def test_copies_show_in_a_finished_recording_and_spare_the_persons_own(
    at_bench, hsaudio, wav, normal, propose
):
    propose(wav, normal.marks)
    hsaudio("export", wav, "-o", wav.with_name("states.tsv"))
    hsaudio("import", wav, wav.with_name("states.tsv"))
    async with at_bench(wav) as user:
        for beat in user.document.marks.beats()[1:3]:
            user.bench.go_to(beat.s1.centre_s)
            user.press("6")
        user.press("P")
        murmurs = set(user.document.marks.of("murmur"))
        assert (len(murmurs), len(murmurs & user.document.annotation.unchecked)) == (12, 10)
