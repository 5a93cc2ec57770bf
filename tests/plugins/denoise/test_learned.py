import numpy as np
import pytest

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.plugin import Job, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.denoise.learned import Learned
from tests.plugins.foreign_hearts import RATE_HZ, heart


def change_db(made, spans_s):
    """Return the denoised level over some spans, against the heart's own."""
    result, clean = Learned().run(Job(made.recording)), made.clean
    inside = np.concatenate([np.arange(*map(made.recording.index_at, span)) for span in spans_s])
    return to_db(rms(result[inside]) / rms(clean[inside]))


def test_noise_breath_and_hum_fall_evenly_across_blocks():
    made = synthesize(Heart(noise_db=-8, breathing_db=-4, hum_db=-6), 24)
    before = (made.recording.samples - made.clean).reshape(8, -1)
    after = (Learned().run(Job(made.recording)) - made.clean).reshape(8, -1)
    assert to_db(after.std(axis=1) / before.std(axis=1)).max() < -10


@pytest.mark.parametrize("noise", [{}, {"noise_db": -12, "breathing_db": -10}])
@pytest.mark.parametrize(
    ("label", "finding"), [("S3", {"s3_db": -14}), ("murmur", {"murmur_db": -9})]
)
def test_a_finding_survives_within_2_db(label, finding, noise):
    made = synthesize(Heart(**finding, **noise))
    assert abs(change_db(made, [(mark.start_s, mark.end_s) for mark in made.marks.of(label)])) < 2


def test_the_late_part_of_a_split_s2_survives_within_2_db():
    made = synthesize(Heart(split_s=0.06, noise_db=-12, breathing_db=-10))
    assert abs(change_db(made, [(s2.start_s + 0.06, s2.end_s) for s2 in made.marks.of("S2")])) < 2


@pytest.mark.parametrize("high_hz", [150, 500, None])
def test_no_beats_are_made_out_of_noise(high_hz):
    noise = band_pass(np.random.default_rng(0).standard_normal(40000), 4000, 20, high_hz, order=2)
    assert np.abs(Learned().run(Job(Recording(noise, 4000)))).max() < 0.5 * rms(noise)


def test_partial_marks_change_nothing():
    made = synthesize(Heart(noise_db=-12))
    unmarked = Learned().run(Job(made.recording))
    for marks in (made.marks.of("S1"), made.marks.between(0, 4)):
        assert np.array_equal(Learned().run(Job(made.recording, marks)), unmarked)


def test_a_looped_and_clipped_beat_is_not_muted():
    beat = heart().samples[: round(0.85 * RATE_HZ)]
    looped = np.tile(np.clip(8 * beat, -1, 1), 14)
    assert to_db(rms(Learned().run(Job(Recording(looped, RATE_HZ)))) / rms(looped)) > -1.5


def test_a_lone_beat_is_refused_rather_than_muted():
    with pytest.raises(NothingToMeasureError, match="needs 2 s"):
        Learned().run(Job(synthesize(Heart(), 1).recording))


def test_a_valve_click_keeps_its_treble_while_hiss_goes():
    made = synthesize(Heart(noise_db=-8), 6, 8000)
    clicks = np.zeros_like(made.clean)
    places = [made.recording.index_at(s2.start_s + 0.01) for s2 in made.marks.of("S2")]
    clicks[places] = 2
    result = Learned().run(Job(made.recording.with_samples(made.recording.samples + clicks)))
    treble, true_treble = (band_pass(sound, 8000, 1200) for sound in (result, clicks))
    assert treble[places].mean() > 0.7 * true_treble[places].mean()
    hiss = band_pass(made.recording.samples, 8000, 1200)
    assert np.median(np.abs(treble)) < 0.5 * np.median(np.abs(hiss))
