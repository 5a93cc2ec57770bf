import numpy as np
import pytest

from hsaudio.audio.playback.listening import Listening
from hsaudio.formats.audio import write_wav
from hsaudio.store.trials import Condition, trial_file
from hsaudio.workspace.listening.blind_trial import BlindTrial
from hsaudio.workspace.listening.versions import ORIGINAL


@pytest.fixture
def folder(wav, normal):
    """It holds a partner for `wav` alone."""
    (wav.parent / "ours").mkdir()
    write_wav(wav.parent / "ours/normal.wav", normal.recording.with_samples(-normal.clean))
    return wav.parent / "ours"


async def test_the_other_file_is_one_more_version(at_bench, wav, folder, normal, speaker):
    async with at_bench(wav) as user:
        hearing = user.bench.hearing
        user.press("V")
        user.window.answer(folder)
        await user.until(lambda: hearing.heard.name == "other file")
        assert user.bench.message == "ours/normal.wav was inverted: undone."
        user.press("v")
        assert [str(panel[0]) for panel in hearing.panels(user.document, 8)] == [
            "original",
            "other file in ours/",
        ]
        user.press("r", "space")
        await user.until(lambda: hearing.heard.name == "difference" and speaker.player.playing)
        noise = (normal.recording.samples - normal.clean)[:4000]
        assert np.corrcoef(speaker.hear(1)[::2], noise)[0, 1] > 0.9


async def test_a_recording_without_a_partner_says_so(at_bench, wav, second, folder):
    async with at_bench(wav, second) as user:
        user.press("F")
        user.window.answer(folder)
        user.press(">")
        assert user.bench.message == "second.wav has no partner in ours/."
        user.press("b", "r", "B", "V")
        assert user.bench.hearing.wanted == ORIGINAL
        assert not user.window.screens
        user.press("<", "V")
        await user.until(lambda: user.bench.hearing.heard.versus)


@pytest.mark.parametrize("name", ["gone.wav", "bad.wav"])
async def test_a_bad_file_is_named_and_the_original_stays(at_bench, wav, name):
    wav.with_name("bad.wav").write_text("no sound")
    async with at_bench(wav) as user:
        user.press("V")
        user.window.answer(wav.with_name(name))
        await user.until(lambda: name in user.window.told)
        assert user.bench.hearing.wanted == ORIGINAL


async def test_an_excerpt_is_matched_where_it_has_sound(at_bench, wav, normal, speaker):
    excerpt = normal.recording.with_samples(normal.recording.between(2, 4) / 50)
    write_wav(wav.with_name("part.wav"), excerpt)
    async with at_bench(wav) as user:
        user.press("V")
        user.window.answer(wav.with_name("part.wav"))
        await user.until(lambda: user.bench.hearing.heard.versus)
        assert speaker.player.gain_db == pytest.approx(0, abs=0.05)


async def test_a_trial_stores_which_folder_was_heard(at_bench, wav, folder, tmp_path):
    async with at_bench(wav) as user:
        user.press("V")
        user.window.answer(folder)
        trial = BlindTrial("abx", (ORIGINAL, user.bench.hearing.wanted), [wav], 5, Listening())
    saved = trial_file(trial.save(tmp_path).with_suffix(".json")).read(pytest.fail)
    assert saved.conditions[1] == Condition("other file", options={"versus": str(folder)})


async def test_a_key_steps_the_strength_and_the_screen_says_what_went(
    at_bench, wav, normal, propose, add_plugin, configure
):
    add_plugin("tenth", "Denoiser", "return job.recording.samples / 10")
    configure('[methods]\ndenoiser = "tenth"')
    propose(wav, normal.marks)
    async with at_bench(wav) as user:
        hearing, said = user.bench.hearing, []
        for key in "dDDDD":
            user.press(key)
            await user.until(lambda: hearing.heard == hearing.wanted)
            said.append(user.bench.message.removeprefix("denoised by tenth"))
        assert hearing.other == ORIGINAL
    assert said == [
        ": -20.0 dB between the beats",
        " strength=0.75: -9.8 dB between the beats",
        " strength=0.5: -5.2 dB between the beats",
        " strength=0.25: -2.2 dB between the beats",
        ": -20.0 dB between the beats",
    ]
