import numpy as np
import pytest

from hsaudio.audio.playback.mixing import Layer, Mix, MixedTrack
from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.model import Recording

RATE_HZ = 4000
TIMES_S = np.arange(10 * RATE_HZ) / RATE_HZ
BURSTS_S = tuple((second + 0.9, second + 1.2) for second in range(9))
BURSTS = sum((start_s + 0.02 < TIMES_S) & (end_s - 0.02 > TIMES_S) for start_s, end_s in BURSTS_S)
TONE = 0.1 * np.sin(2 * np.pi * 150 * TIMES_S)
MUTED = Mix((Layer(0, BURSTS_S),))


def mixed(samples, mix, ceiling=1.0):
    return MixedTrack(Recording(samples, RATE_HZ), 0, mix, ceiling).read(0, len(samples))


def noise(low_hz, high_hz):
    white = np.random.default_rng(0).normal(0, 0.01, len(TIMES_S))
    return band_pass(white, RATE_HZ, low_hz, high_hz)


@pytest.mark.parametrize("band_hz", [(40, 150), (300, 900)])
def test_muting_leaves_the_background_with_its_level_and_colour(band_hz):
    quiet = noise(*band_hz)
    heard = mixed(quiet + BURSTS * TONE, MUTED)
    assert to_db(rms(heard[BURSTS > 0]) / rms(quiet)) == pytest.approx(-1.5, abs=2.5)
    assert rms(band_pass(heard, RATE_HZ, *band_hz)[BURSTS > 0]) > 0.7 * rms(heard[BURSTS > 0])


def test_the_background_follows_a_recording_that_grows_noisier():
    heard = mixed(noise(50, 500) * np.where(TIMES_S < 5, 1, 10) + BURSTS * TONE, MUTED)
    early, late = (rms(heard[(BURSTS > 0) & (abs(TIMES_S - at_s) < 0.5)]) for at_s in (1, 9))
    assert to_db(late / early) == pytest.approx(20, abs=3)


def test_the_rest_is_left_as_it_is():
    samples = noise(50, 500) + BURSTS * TONE
    between = abs(TIMES_S % 1 - 0.55) < 0.33
    assert mixed(samples, MUTED)[between] == pytest.approx(samples[between], abs=1e-6)


@pytest.mark.parametrize("gain", [0, 3])
def test_no_edge_clicks_or_thumps_even_on_rumble(gain):
    rumble = 0.5 * np.sin(2 * np.pi * 3 * TIMES_S)
    mix = Mix((Layer(gain, BURSTS_S),), background=0)
    heard = mixed(TONE + rumble, mix, ceiling=9)
    assert np.abs(band_pass(heard, RATE_HZ, 700))[400:-400].max() < 5e-4
    assert (heard - mixed(TONE, mix, ceiling=9))[400:-400] == pytest.approx(
        rumble[400:-400], abs=2e-3
    )


@pytest.mark.parametrize(("ceiling", "peak"), [(1, 0.3), (0.2, 0.2), (0.05, 0.1)])
def test_a_boost_stops_at_the_ceiling(ceiling, peak):
    heard = mixed(TONE, Mix((Layer(3, BURSTS_S),)), ceiling)
    assert np.abs(heard).max() == pytest.approx(peak, rel=0.02)


def test_excerpts_agree_where_they_overlap():
    recording = Recording(noise(30, 500) + BURSTS * TONE, RATE_HZ)
    one, other = (MixedTrack(recording, 0, MUTED, 1).excerpt(second) for second in (2, 3))
    assert one[-800:] == pytest.approx(other[:800], abs=1e-4)


@pytest.mark.parametrize("samples", [np.zeros(9000), np.ones(3)], ids=["silence", "three samples"])
def test_a_recording_without_a_background_is_mixed_all_the_same(samples):
    assert np.abs(mixed(samples, Mix((), rest=0)) - samples).max() < 1e-6


def test_a_mix_crossfades_in_at_the_same_gain_and_playhead(speaker):
    recording = Recording(BURSTS * TONE + noise(50, 500) / 10, RATE_HZ)
    speaker.player.select(recording, recording)
    speaker.player.play(0.5)
    before = speaker.hear(1)
    speaker.player.select(recording, recording, mix=Mix((Layer(2, BURSTS_S),)))
    assert to_db(rms(speaker.hear(1)) / rms(before)) == pytest.approx(6, abs=0.1)
    assert (speaker.player.position_s, speaker.player.gain_db) == (2.5, 0)
    speaker.player.select(recording, recording)
    assert rms(speaker.hear(1)) == pytest.approx(rms(before), rel=0.01)
