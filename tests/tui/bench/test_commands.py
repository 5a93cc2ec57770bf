import asyncio
from dataclasses import replace

import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.formats.labels import format_labels
from hsaudio.model import Mark, Marks
from hsaudio.plugin.method import Method
from hsaudio.synthetic import DEMOS, synthesize
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio.workspace.workspace import Scope, Workspace


async def test_a_placed_s1_is_exported_and_is_back_after_a_move(at_bench, wav, hsaudio, propose):
    propose(wav, [])  # a new mark is as long as the proposals, once they have arrived
    async with at_bench(wav) as user:
        user.press("right", "right", "1", "q")
    assert "0.050\t0.150\t1\n" in hsaudio("export", wav, "--layer", "manual").out
    async with at_bench(wav.rename(wav.with_name("moved.wav"))) as user:
        assert [mark.centre_s for mark in user.document.annotation.manual.marks] == [0.1]


def _swapped(marks):
    return [replace(mark, label="S1" if mark.label == "S2" else "S2") for mark in marks]


def _one_misplaced(marks):
    return [*marks[:15], editing.moved(marks[15], 0.13, 0.13, 10), *marks[16:]]


@pytest.mark.parametrize(
    ("spoil", "keys"),
    [(list, ["enter"]), (_swapped, ["W", "enter"]), (_one_misplaced, ["n", "s", "enter"])],
)
async def test_keys_from_a_proposal_to_the_next_file(
    at_bench, wav, second, normal, spoil, keys, propose, stored
):
    propose(wav, spoil(normal.marks))
    async with at_bench(wav, second) as user:
        user.press(*keys)
        assert user.document.path == second
    marks, review = stored(wav)
    assert (compare_marks(normal.marks, marks, 0.03).f1, review) == (1, "done")


async def test_the_next_file_is_ready_when_it_opens(at_bench, wav, second):
    async with at_bench(wav, second) as user:
        await user.until(lambda: user.bench.filling.prepared)
        user.press(">")
        assert len(user.document.marks) == 24


async def test_a_selection_is_accepted_or_becomes_a_span(at_bench, wav, normal, propose, stored):
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        user.press("down", "i", "down", "i", "y", "7")
    marks, _ = stored(wav)
    assert [(m.label, m.source) for m in marks] == [
        *[("S1", "test"), ("noise", "placed"), ("S2", "test"), ("S1", "test")]
    ]
    assert (marks[1].start_s, marks[1].end_s) == pytest.approx(
        [normal.marks[i].centre_s for i in (0, 2)]
    )


async def test_a_late_tap_during_playback_lands_on_the_sound(
    at_bench, wav, normal, speaker, propose, stored
):
    propose(wav, normal.marks[4:])
    async with at_bench(wav) as user:
        user.press("space")
        await user.until(lambda: speaker.player.playing)
        speaker.hear(normal.marks[2].centre_s + 0.05)
        user.press("1")
    assert stored(wav)[0][0].centre_s == pytest.approx(normal.marks[2].centre_s, abs=0.005)


async def test_g_steps_to_where_the_reference_differs(at_bench, wav, normal, propose):
    wav.with_suffix(".tsv").write_text(format_labels(normal.marks, "tsv", 10)[0])
    propose(wav, [*normal.marks[:15], *normal.marks[16:]])
    async with at_bench(wav) as user:
        user.press("g")
        assert user.document.view.cursor_s == pytest.approx(normal.marks[15].centre_s, abs=0.001)
        assert "1/1 Only the reference has this S2" in user.bench.message


async def test_ticks_belong_to_the_open_file(at_bench, wav, second, normal, propose):
    propose(wav, normal.marks)
    propose(second, normal.marks[:2])
    async with at_bench(wav, second) as user:
        user.press("k", "greater_than_sign")
        assert len(user.bench.hearing.listening.ticks_s) == 2


async def test_the_table_follows_an_edit(at_bench, wav):
    async with at_bench(wav) as user:
        await user.until_marked()
        user.press("down", "x")
        await user.until(lambda: len(user.document.beat_table.rows) == 11)


async def test_a_file_that_cannot_be_opened_does_not_end_the_list(at_bench, wav):
    wav.with_name("bad.wav").touch()
    async with at_bench(wav.with_name("bad.wav"), wav) as user:
        assert "bad.wav" in user.window.told
        user.press("1", "greater_than_sign")
        assert user.document.path == wav


async def test_a_pinned_image_follows_the_view(at_bench, wav):
    method = Method("analysis", "spectrogram", {"transform": "cwt"})
    image = Workspace().analyze([Scope(wav, end_s=1)], method).value.main
    async with at_bench(wav) as user:
        pins = user.bench.pins
        user.bench.pin(image, method)
        user.press("end")
        await user.until(lambda: pins.image.x[-1] > 9.9)
        user.press("escape")
        assert pins.image is None


async def test_a_murmur_is_shaded_and_looped_in_whole_beats(at_bench, wav, speaker):
    made = synthesize(DEMOS["murmur"])
    write_wav(wav, made.recording)
    async with at_bench(wav) as user:
        await user.until_marked()
        user.press("M")
        await user.until(lambda: user.document.highlights)
        user.press("l")
        await user.until(lambda: speaker.player.playing)
        ((start_s, end_s),) = user.bench.hearing.loop
        beats = (end_s - start_s) * DEMOS["murmur"].bpm / 60
        assert beats == pytest.approx(len(user.document.highlights), abs=0.2)


async def test_a_brief_sound_in_no_beat_is_looped_with_what_is_around_it(at_bench, wav, propose):
    propose(wav, [])
    async with at_bench(wav) as user:
        user.bench.shade(Marks(Mark(at_s, at_s + 0.02, "click") for at_s in (0.1, 0.6, 2)))
        user.press("l")
        expected = [(0, 0.91), (1.71, 2.31)]
        assert user.bench.hearing.loop == [pytest.approx(span) for span in expected]


async def test_a_stride_is_eight_columns(at_bench, wav):
    async with at_bench(wav) as user:
        user.press("shift+right", "K", "H")
        assert user.document.view.cursor_s == pytest.approx(8 * 0.05)


async def test_quality_follows_the_marks_in_use(at_bench, wav, normal, propose, add_plugin):
    told = "{'quality': 'fair', 'reason': f'{len(job.marks())} marks'}"
    add_plugin(
        "audibility",
        "Detector",
        f"return {{'audibility': Finding('present', descriptors={told})}}",
        "finds = (FindingKind('audibility', 'Audible'),)",
    )
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        await user.until(lambda: user.document.quality == "fair: 24 marks")
        user.press("down", "x")
        await user.until(lambda: user.document.quality == "fair: 23 marks")


async def test_leaving_a_file_spares_the_worker_that_is_nearly_done(
    at_bench, wav, second, add_plugin, configure, tmp_path
):
    begun, may_end, ended = (str(tmp_path / name) for name in ("begun", "may end", "ended"))
    add_plugin(
        "slow",
        "Segmenter",
        f"if 'normal' in os.path.basename(job.recording.name):\n"
        f"    os.mkdir({begun!r})\n"
        f"    while not os.path.exists({may_end!r}): time.sleep(0.01)\n"
        f"    os.mkdir({ended!r})\n"
        "return Marks()",
    )
    configure('[methods]\nsegmenter = "slow"')
    async with at_bench(wav, second) as user:
        await user.until((tmp_path / "begun").exists)
        user.press(">")
        await asyncio.sleep(0.05)
        (tmp_path / "may end").touch()
        await user.until((tmp_path / "ended").exists)
