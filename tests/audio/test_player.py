import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.player import Player
from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.model import Recording
from tests.fake_sound import FakeSpeaker

RATE_HZ = 8000  # of the fake speaker


def tone(frequency_hz, level=0.2, duration_s=6.0, rate_hz=4000):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    return Recording(level * np.sin(2 * np.pi * frequency_hz * times_s), rate_hz)


def exact(frequency_hz, start_s, end_s, level=0.2):
    whole = tone(frequency_hz, level, end_s, RATE_HZ)
    return whole.between(start_s, end_s)


def start(speaker, recording, from_s=0.0, **listening):
    speaker.player.select(recording, recording)
    speaker.player.listen(Listening(**listening))
    speaker.player.play(from_s)
    return speaker.player


def pitch_hz(sound):
    return np.argmax(np.abs(np.fft.rfft(sound * np.hanning(len(sound))))) * RATE_HZ / len(sound)


def click_level(sound):
    """A click is broadband, and these tones are low."""
    return np.abs(band_pass(sound, RATE_HZ, 1000))[200:-200].max()


@pytest.mark.parametrize("rate_hz", [1000, 4000, 11_025, 44_100, 192_000])
def test_any_rate_reaches_the_device_exactly(speaker, rate_hz):
    player = start(speaker, tone(71, duration_s=4, rate_hz=rate_hz), 0.5)
    speaker.hear(0.1)
    assert speaker.hear(3) == pytest.approx(exact(71, 0.6, 3.6), abs=1e-4)
    assert player.position_s == pytest.approx(3.6)


def test_a_switch_keeps_the_sample_and_does_not_click(speaker):
    original, other = tone(71), tone(113)
    player = start(speaker, original)
    before = speaker.hear(1.237)
    player.select(other, original)
    after = speaker.hear(1)
    assert after[160:] == pytest.approx(exact(113, 1.257, 2.237), abs=1e-3)
    assert after[:8] == pytest.approx(exact(71, 1.237, 1.238), abs=3e-3)
    assert click_level(np.r_[before, after]) < 1e-4
    assert click_level(np.r_[before, exact(113, 1.237, 2)]) > 5e-3
    assert player.dropouts == 0


def test_no_move_or_setting_clicks(speaker):
    player = start(speaker, Recording(tone(71).samples + 0.3, 4000), 0.503)
    heard = [np.zeros(400)]
    for act in (
        lambda: player.seek(3.21),
        player.pause,
        lambda: player.play(1.003),
        lambda: player.loop([(0.503, 0.61), (2.003, 2.1)]),
        lambda: player.listen(Listening(speed=0.5)),
        lambda: player.loop([]),
        lambda: player.listen(Listening(speed=0.75, shift_up=True, filter="bell")),
    ):
        heard.append(speaker.hear(0.713))
        act()
    assert click_level(np.concatenate([*heard, speaker.hear(3)])) < 5e-4


@pytest.mark.parametrize("peak", [0.05, 1.0])
def test_versions_are_heard_within_half_a_decibel(speaker, normal, peak):
    clean = normal.recording.samples
    noisy = clean + 0.7 * rms(clean) * np.random.default_rng(0).normal(size=len(clean))
    scale = peak / np.abs(noisy).max()
    original = Recording(noisy * scale, 4000)
    levels_db = []
    for version in (original, Recording(clean * scale, 4000)):
        speaker.player.select(version, original)
        speaker.player.play(0)
        levels_db.append(to_db(rms(band_pass(speaker.hear(10), RATE_HZ, 40, order=16))))
    assert speaker.player.gain_db > 1
    assert levels_db[1] == pytest.approx(levels_db[0], abs=0.5)


def test_rumble_does_not_count_towards_the_level():
    player, audible = Player(), tone(100, 0.05)
    player.select(audible, Recording(audible.samples + tone(15).samples, 4000))
    assert player.gain_db == pytest.approx(0, abs=0.05)


def test_the_gain_is_capped_and_can_be_turned_off():
    player, original = Player(), tone(100)
    player.select(tone(100, 0.1), original)
    assert player.gain_db == pytest.approx(6.02, abs=0.01)
    player.select(tone(100, 0.0001), original)
    assert player.gain_db == pytest.approx(20)
    spike = np.zeros(24_000)
    spike[100] = 0.45
    player.select(Recording(spike, 4000), original)
    assert player.gain_db == pytest.approx(to_db(0.9 / 0.45), abs=0.01)
    player.listen(Listening(level_match=False))
    assert player.gain_db == 0


def test_playback_ends_at_the_end(speaker):
    player = start(speaker, tone(71, duration_s=1.5), 1)
    assert not speaker.hear(1)[4000:].any()
    assert (player.playing, player.position_s, player.dropouts) == (False, 1.5, 0)
    player.listen(Listening(speed=0.5))
    assert not speaker.hear(0.5).any()


def test_a_new_file_starts_paused_and_unlooped(speaker):
    player = start(speaker, tone(71))
    player.loop([(1, 2)])
    speaker.hear(0.5)
    other = tone(113)
    player.select(other, other)
    assert (player.playing, player.position_s) == (False, 0)
    assert not speaker.hear(0.5)[160:].any()
    player.play(3)
    assert speaker.hear(1)[160:] == pytest.approx(exact(113, 3.02, 4), abs=1e-4)


def test_spans_are_played_in_turn(speaker):
    player = start(speaker, tone(71), 1.25)
    player.loop([(1.0, 1.5), (4.0, 4.25)])
    heard = speaker.hear(1.0)
    assert heard[2040:3960] == pytest.approx(exact(71, 4.005, 4.245), abs=1e-4)
    assert heard[4040:7960] == pytest.approx(exact(71, 1.005, 1.495), abs=1e-4)
    assert player.position_s == pytest.approx(4.0)


def test_the_position_allows_for_latency(speaker, monkeypatch):
    player = start(speaker, tone(71), 1)
    speaker.hear(1)
    monkeypatch.setattr(
        "hsaudio.audio.devices.output_buffer.time", type("Stopped", (), {"monotonic": lambda: 5.0})
    )
    speaker.sink.output.read(80, latency_s=0.25)
    assert player.position_s == pytest.approx(1.75)


@pytest.mark.parametrize("speed", [0.25, 0.5, 0.75])
def test_slowing_keeps_the_pitch(speaker, speed):
    player = start(speaker, tone(71), speed=speed)
    heard = speaker.hear(4)
    assert pitch_hz(heard) == pytest.approx(71, abs=1)
    assert player.position_s == pytest.approx(4 * speed, abs=1e-3)


@pytest.mark.parametrize(("times", "tolerance"), [(2, 0.15), (4, 0.35)])
def test_slowing_stretches_a_sound_without_doubling_it(speaker, times, tolerance):
    times_s = np.arange(8000) / 4000
    thump = 0.3 * np.exp(-0.5 * ((times_s - 1) / 0.02) ** 2) * np.cos(2 * np.pi * 60 * times_s)
    start(speaker, Recording(thump, 4000), speed=1 / times)
    power, heard_s = speaker.hear(2 * times) ** 2, np.arange(2 * times * RATE_HZ) / RATE_HZ
    assert np.average(heard_s, weights=power) == pytest.approx(times, abs=0.005)
    width_s = np.sqrt(np.average((heard_s - times) ** 2, weights=power))
    assert width_s == pytest.approx(times * 0.02 / np.sqrt(2), rel=tolerance)


def test_shifting_keeps_the_tempo_and_the_level(speaker):
    player = start(speaker, tone(45), shift_up=True)
    assert speaker.hear(3)[4000:] == pytest.approx(exact(245, 0.5, 3), abs=5e-3)
    assert player.position_s == pytest.approx(3)


@pytest.mark.parametrize(
    ("name", "frequency_hz", "gain_db"),
    [("bell", 50, 0), ("bell", 200, -6), ("bell", 400, -24.6), ("diaphragm", 50, -24.6)],
)
def test_filters(speaker, name, frequency_hz, gain_db):
    start(speaker, tone(frequency_hz), filter=name)
    assert to_db(rms(speaker.hear(3)[4000:]) * np.sqrt(2) / 0.2) == pytest.approx(gain_db, abs=0.1)


def test_ticks_sound_on_their_marks_at_any_speed(speaker):
    start(speaker, Recording(np.zeros(8000), 4000), speed=0.5, ticks_s=(0.999, 0.3))
    sounding_s = np.flatnonzero(speaker.hear(3)) / RATE_HZ
    onsets_s = sounding_s[np.diff(sounding_s, prepend=0) > 0.01]
    assert onsets_s == pytest.approx([0.6, 1.998], abs=5e-4)


def test_a_vanished_device_pauses_and_the_next_play_finds_another(speaker):
    player = start(speaker, tone(71))
    speaker.hear(1)
    speaker.unplug()
    assert "fake speaker has gone" in player.take_problem()
    assert (player.take_problem(), player.position_s) == (None, 1)
    player.play(1)
    assert speaker.hear(1)[160:] == pytest.approx(exact(71, 1.02, 2), abs=1e-4)


def test_an_hour_plays_in_little_memory(speaker):
    hour = Recording(np.tile(tone(50, duration_s=1).samples, 3600), 4000)
    speaker.player.select(hour, hour)
    tracemalloc.start()
    speaker.player.play(3500)
    levels = [rms(speaker.hear(1)) for _ in range(60)]
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert min(levels) > 0.13
    assert peak_bytes < 2e6


@given(
    rate_hz=st.sampled_from([1000, 4000, 22_050]),
    length=st.sampled_from([1, 50, 4001]),
    level=st.sampled_from([0, 1e-9, 1, 30_000]),
    from_s=st.floats(-1, 5),
    spans=st.lists(st.tuples(st.floats(-1, 2), st.floats(-1, 2)), max_size=2),
    listening=st.builds(Listening, speed=st.sampled_from([0.5, 0.9, 1.0]), shift_up=st.booleans()),
)
def test_odd_sound_stays_in_range(rate_hz, length, level, from_s, spans, listening):
    speaker = FakeSpeaker()
    recording = Recording(level * np.random.default_rng(0).normal(1, 1, length), rate_hz)
    speaker.player.select(recording, recording)
    speaker.player.listen(listening)
    speaker.player.loop(spans)
    speaker.player.play(from_s)
    assert np.abs(speaker.hear(0.2)).max() <= 1
    assert 0 <= speaker.player.position_s <= recording.duration_s + 1e-3
    speaker.player.close()


def test_without_a_connection_nothing_plays_and_nothing_fails():
    player, recording = Player(), tone(71)
    player.play(1)
    player.select(recording, recording)
    player.play(2)
    assert (player.playing, player.position_s, player.route) == (False, 2, "no sound")
    assert player.take_problem() is None
    player.close()


def test_the_player_imports_nothing_slow_or_fragile():
    code = "import sys, hsaudio.audio.player as p; p.Player(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"scipy", "sounddevice", "soundfile"} & {*modules}
