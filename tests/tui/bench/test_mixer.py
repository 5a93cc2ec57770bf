import numpy as np
import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.formats.audio import write_wav
from hsaudio.render.look import Colour
from hsaudio.synthetic import DEMOS, synthesize
from hsaudio.tui.bench.lanes.waveform import Waveform

MURMUR = synthesize(DEMOS["murmur"])


@pytest.fixture
def murmur(wav):
    write_wav(wav, MURMUR.recording)
    return wav


async def test_one_key_alternates_with_and_without_the_finding(at_bench, murmur, speaker):
    mark = MURMUR.marks.of("murmur")[3]

    def level_db():
        speaker.player.play(mark.centre_s - 0.07)
        return to_db(rms(speaker.hear(0.1)[-500:]))

    async with at_bench(murmur) as user:
        await user.until(lambda: user.document.assessment)
        whole_db = level_db()
        user.press("underscore")
        assert user.bench.message.startswith("Without systolic murmur.")
        assert level_db() < whole_db - 15
        user.press("d")
        await user.until(lambda: user.bench.hearing.heard.name == "denoised")
        assert level_db() < whole_db - 15
        user.press("o", "underscore")
        assert level_db() == pytest.approx(whole_db, abs=0.01)
        user.press("asterisk")
        assert level_db() > whole_db + 6
        user.press("escape")
        assert level_db() == pytest.approx(whole_db, abs=0.01)


async def test_the_mix_follows_an_edit(at_bench, murmur):
    async with at_bench(murmur) as user:
        await user.until_marked()
        user.press("slash")
        mixing, s1 = user.bench.hearing.mixing, user.document.marks.of("S1")[2]
        mixing.select(mixing.parts[0])
        user.press("underscore")
        assert mixing.mix.gains_at(np.array([s1.centre_s])) == [0]
        user.bench.go_to(s1.centre_s)
        user.press("x")
        assert mixing.mix.gains_at(np.array([s1.centre_s])) == [1]


async def test_without_marks_the_mixer_says_so(at_bench, wav, propose):
    propose(wav, [])
    async with at_bench(wav) as user:
        user.press("underscore")
        assert "needs marks" in user.bench.message
        assert not user.bench.hearing.mixing.is_open


async def test_the_screen_shows_that_the_sound_is_altered_and_where(launch, murmur):
    def dimmed(app):
        rows = [row for row in app.app.screen.lanes.rows if isinstance(row.lane, Waveform)]
        return sum(len(text) for text, style, _ in rows[0].line if style.color.name == Colour.FAINT)

    async with launch(murmur, size=(80, 24)) as app:
        await app.until(lambda: app.document and app.document.assessment)
        await app.press("slash")
        assert (dimmed(app), "sound altered" in app.text) == (0, False)
        await app.press("exclamation_mark")
        assert "sound altered" in app.text.splitlines()[0]
        assert "murmur:solo" in app.text
        assert 45 < dimmed(app) < 65
