from pathlib import Path

import numpy as np
import pytest
import soundfile

from hsaudio.formats.audio import Channels, write_wav
from hsaudio.formats.labels import read_labels
from hsaudio.model import HsaudioError
from hsaudio.render.look import Look
from hsaudio.synthetic import DEMOS, Heart, synthesize
from hsaudio.tui.bench.commands.catalogue import COMMANDS, run_command
from hsaudio.tui.bench.lanes.beat_table import BeatTable
from hsaudio.tui.bench.lanes.spectrogram import Spectrogram
from hsaudio.tui.bench.lanes.waveform import Ecg, Waveform

OPEN_ANOTHER_SCREEN = {
    "note",
    "export",
    "save_clip",
    "web_page",
    "method",
    "blind_trial",
    "other_file",
    "choose_other_file",
    "change",
    "segment_again",
    "analyses",
    "palette",
    "help",
}


def rows_of(app, kind):
    return [y for y, row in enumerate(app.app.screen.lanes.rows) if isinstance(row.lane, kind)]


@pytest.mark.parametrize("size", [(80, 24), (160, 50)])
async def test_waveform_marks_spectrogram_and_table_share_the_screen(launch, wav, size):
    async with launch(wav, size=size) as app:
        await app.until_marked()
        for expected in ("normal.wav", "bpm", "⣿", "marks", "S2", "100Hz", "▄", "dB", "median"):
            assert expected in app.text
        await app.until(lambda: "quality good" in app.text)


async def test_the_ascii_look_has_seven_bits_and_no_colour(launch, wav):
    async with launch(wav, look=Look.ASCII) as app:
        await app.until_marked()
        for key in ("down", "question_mark"):
            await app.press(key)
            strips = app.app.screen._compositor.render_strips()
            styles = [segment.style for strip in strips for segment in strip if segment.style]
            assert app.text.isascii()
            assert not any(style.color or style.bgcolor for style in styles)


@pytest.mark.parametrize(("samples", "size"), [(np.zeros(1), (80, 24)), (np.ones(200), (20, 8))])
async def test_every_command_copes_with_next_to_nothing(launch, wav, normal, samples, size):
    write_wav(wav, normal.recording.with_samples(samples))
    async with launch(wav, size=size) as app:
        await app.until_marked()
        for name in COMMANDS:
            if name not in {*OPEN_ANOTHER_SCREEN, "quit"}:
                run_command(app.bench, name)
        await app.pilot.pause()
        assert app.document.annotation.details.review == "skipped"


async def test_the_mouse_moves_selects_and_picks_a_row(launch, wav):
    async with launch(wav) as app:
        await app.until_marked()
        wave_y, table_y = rows_of(app, Waveform)[1], rows_of(app, BeatTable)[3]
        await app.pilot.mouse_down(offset=(26, wave_y))
        await app.pilot.hover(offset=(46, wave_y))
        await app.pilot.mouse_up(offset=(46, wave_y))
        assert app.document.view.selection == (1.025, 2.025)
        await app.pilot.click(offset=(10, table_y))
        assert app.document.beat_at_cursor.number == 3
        await app.pilot.pause()
        assert "▸     3" in app.text


async def test_keys_can_be_remapped_and_the_help_and_palette_know(launch, wav, configure):
    configure('[keys]\nmark_s1 = "j"\nnonsense = "k"')
    async with launch(wav) as app:
        assert "no command is named nonsense" in app.told  # first, as the message soon goes
        await app.press("right", "right", "1")
        assert not app.document.annotation.manual.marks
        await app.press("j", "colon", *"mark s3", "enter")
        assert {mark.label for mark in app.document.annotation.manual.marks} == {"S1", "S3"}
        assert " j S1 " in app.text
        await app.press("question_mark")
        assert "Play or pause" in app.text
        await app.press("escape", "colon", *"zzz", "enter")
        assert "Nothing matches" in "".join(app.text.splitlines()[:8])


async def test_a_key_given_to_one_command_is_listed_for_no_other(launch, wav, configure):
    configure('[keys]\nundo = "1,="\n"list.add" = "o"')
    async with launch(wav, size=(120, 50)) as app:
        assert " S1 " not in app.text.splitlines()[-1]
        assert " 2 S2 " in app.text.splitlines()[-1]
        await app.press("question_mark")
        assert "       Mark or tap S1" in app.text
        assert "+      Zoom in" in app.text
        assert "o      Hear the original" in app.text


async def test_the_keys_of_marking_and_the_mixer_need_no_scrolling(launch, wav):
    async with launch(wav, size=(80, 24)) as app:
        await app.press("question_mark")
        for line in ("u      Undo", "6      Mark a murmur", "7      Mark noise", "_      Without"):
            assert line in app.text


async def test_amplitude_zoom_and_the_log_scale_make_a_faint_murmur_taller(launch, wav):
    def dots(app):
        lines = (app.text.splitlines()[y] for y in rows_of(app, Waveform))
        return sum((ord(c) - 0x2800).bit_count() for line in lines for c in line if c >= "⠀")

    write_wav(wav, synthesize(Heart(murmur_db=-20, noise_db=None)).recording)
    async with launch(wav, size=(80, 24)) as app:
        await app.until_marked()
        plain = dots(app)
        await app.press("vertical_line", "vertical_line")
        assert ("×4" in app.text, dots(app) > 1.5 * plain) == (True, True)
        await app.press("vertical_line", "vertical_line")
        assert dots(app) == plain
        await app.press("tilde")
        assert (" log " in app.text, dots(app) > 1.5 * plain) == (True, True)


async def test_two_spectrograms_take_the_room_of_the_beat_table(launch, wav):
    async with launch(wav, size=(80, 24)) as app:
        await app.press("v")
        assert (len(rows_of(app, Spectrogram)), rows_of(app, BeatTable)) == (10, [])


async def test_versions_switch_at_one_playhead(launch, wav, speaker):
    write_wav(wav, synthesize(DEMOS["noisy"]).recording)
    async with launch(wav) as app:
        await app.press("space")
        await app.until(lambda: speaker.player.playing)
        speaker.hear(1)
        for key, name in (
            ("d", "DENOISED"),
            ("r", "REMOVED"),
            ("b", "DENOISED"),
            ("c", "HEART OFF"),
        ):
            await app.press(key)
            await app.until(lambda name=name: name in app.text)
        assert speaker.player.position_s == pytest.approx(1, abs=0.01)
        await app.press("v")
        assert "denoised by learned" in app.text
        assert "heart cancelled by learned" in app.text


async def test_at_80_columns_every_version_keeps_its_word(launch, wav, second, speaker):
    async with launch(wav) as app:
        await app.until_marked()
        await app.press("V", *"seco", "enter")
        await app.until(lambda: "OTHER" in app.text)
        await app.press("down", "l")
        await app.until(lambda: "loop" in app.text.splitlines()[1])
        tabs = "o original  d denoised  c heart off  V OTHER  r diff"
        assert tabs in app.text.splitlines()[1]
        await app.press("h", "p", "f", "f", "k")
        assert "V OTHER" in app.text
        assert "loop  0.5×  raised  diaphragm  ticks" in app.text


async def test_a_typed_path_is_compared_beat_for_beat_with_one_key(launch, wav, tmp_path):
    (tmp_path / "later").mkdir()
    write_wav(later := tmp_path / "later/normal.wav", synthesize(Heart(bpm=90), seed=1).recording)
    async with launch(wav) as app:
        await app.press("C")
        app.app.screen.query_one("Input").value = str(later.parent)
        await app.pilot.pause()
        await app.press("enter")
        await app.until(lambda: "heart_rate_bpm" in app.text)
        await app.press("escape", "V")
        await app.until(lambda: "later/normal.wav is another take" in app.text)


async def test_without_sound_one_line_names_the_fix_and_all_else_works(wav, launch, monkeypatch):
    def refuse(_):
        raise HsaudioError("PortAudio is missing: install libportaudio2")

    monkeypatch.setattr("hsaudio.audio.player.Player._open", refuse)
    async with launch(wav, player=None) as app:
        await app.press("space")
        await app.until(lambda: "install libportaudio2" in app.text)
        await app.press("right", "1")
        assert len(app.document.annotation.manual.marks) == 1


@pytest.mark.parametrize("body", ["raise ValueError('no')", "def (", "while True: pass"])
async def test_a_bad_plugin_is_named_and_the_app_stays_responsive(
    launch, wav, add_plugin, configure, body
):
    add_plugin("wayward", "Denoiser", body)
    configure('[methods]\ndenoiser = "wayward"')
    async with launch(wav) as app:
        await app.press("d")
        await app.until(lambda: "wayward" in (app.text if "while" in body else app.told))
        await app.press("right", "1")
        assert len(app.document.annotation.manual.marks) == 1
        assert "ORIGINAL" in app.text


async def test_what_a_denoiser_warns_of_is_shaded_in_its_sound(launch, wav, add_plugin, configure):
    add_plugin("shy", "Denoiser", "job.warn('odd', where=[(1, 2)]); return job.recording.samples")
    configure('[methods]\ndenoiser = "shy"')
    async with launch(wav) as app:
        await app.press("d")
        await app.until(lambda: "unsure" in app.text)
        assert "odd (1.0–2.0 s)" in app.told
        await app.press("o")
        await app.until(lambda: "unsure" not in app.text)


async def test_a_blind_trial_shows_the_same_whichever_x_is(launch, wav, speaker, private_home):
    async with launch(wav) as app:
        await app.press("B", *["minus"] * 11, "enter")
        await app.until(lambda: "Is X the same" in app.text)
        trial, screens = app.app.screen.trial, set()
        assert "1 answer A  2 answer B  ? help" in app.text
        await app.press("question_mark")
        assert "space   pause" in app.text
        await app.press("escape")
        for number in range(1, 6):
            await app.press("x")
            assert speaker.player.playing
            screens.add(app.text.replace(f"Question {number}", ""))
            await app.press("12"[trial.letters["x"]])
        assert len(screens) == 1
        assert "You can tell them apart" in app.text
        assert "5 of 5 right" in app.text
        assert "p = 0.0312" in app.text
    assert len(list((private_home / "sessions").glob("+trials/*.csv"))) == 1


async def test_an_ecg_that_starts_far_from_its_baseline_fills_its_lane(launch, wav):
    recording = synthesize(Heart(has_ecg=True)).recording
    ecg = 0.05 * recording.side_channels["ecg"].samples + 0.8
    ecg[:40] = 0
    soundfile.write(wav, np.transpose([recording.samples, ecg]), recording.rate_hz)
    async with launch(wav, size=(160, 50), channels=Channels(sound=1, ecg=2)) as app:
        rows = [app.text.splitlines()[y][11:] for y in rows_of(app, Ecg)]
        assert len(rows) > 3
        assert all(row.strip() for row in rows)


@pytest.mark.parametrize("reason", ["", "clipping, noise, "])
async def test_the_title_keeps_the_reason_for_the_quality_at_80_columns(launch, wav, reason):
    long = wav.rename(wav.with_name("a-recording-with-a-very-long-name-indeed.wav"))
    async with launch(*[long] * 2229) as app:
        await app.until(lambda: app.document.quality)
        app.document.annotation.set_review("done")
        app.document.quality = f"fair: {reason}S1 and S2 may be swapped"
        await app.press("right")
        assert f"{reason}S1 and S2 may be swapped" in app.text.splitlines()[0]
        assert app.text.startswith(" a-recording")


async def test_only_a_touched_file_is_called_saved_and_the_place_is_told(launch, wav, private_home):
    async with launch(wav) as app:
        assert "saved" not in app.text
        await app.press("right", "7")
        assert "saved" in app.text.splitlines()[0]
        place = app.told.removeprefix("Each edit is saved at once, in ")
        assert Path(place).expanduser() == private_home / "sessions"


async def test_the_marks_are_exported_and_no_file_is_overwritten(
    launch, wav, normal, propose, monkeypatch
):
    propose(wav, normal.marks)
    monkeypatch.chdir(wav.parent)
    wav.with_name("kept.tsv").write_text("mine")
    async with launch(wav) as app:
        await app.press("E", *"kept.tsv", "enter")
        await app.until(lambda: "exists" in app.told)
        await app.press("escape", "E", "tab", "enter")
        await app.until(lambda: "Wrote" in app.told)
    assert wav.with_name("kept.tsv").read_text() == "mine"
    assert len(read_labels(wav.with_suffix(".tsv")).marks) == 24
