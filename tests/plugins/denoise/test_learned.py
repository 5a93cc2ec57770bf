import numpy as np
import pytest

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.model.caveats import spans_of
from hsaudio.plugin import Job, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.denoise.learned import Learned
from tests.plugins.foreign_hearts import RATE_HZ, continuous_murmur, fetal_heart, heart, onsets_s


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
def test_noise_alone_is_turned_down_evenly_with_a_warning(high_hz):
    noise = band_pass(np.random.default_rng(0).standard_normal(40000), 4000, 20, high_hz, order=2)
    result = Learned().run(job := Job(Recording(noise, 4000)))
    changes_db = to_db(result.reshape(50, -1).std(axis=1) / noise.reshape(50, -1).std(axis=1))
    assert -6.5 < changes_db.min() < changes_db.max() < 0
    assert job.warnings == [
        "no heart was recognised, so noise was only gently reduced (0.0–10.0 s)"
    ]


@pytest.mark.parametrize("high_hz", [200, 900])
def test_no_beat_is_drawn_in_noise_that_took_its_place(high_hz):
    recording, start_s = heart(), onsets_s([0.85] * 5)[-1] - 0.2
    samples, gone = (
        recording.samples.copy(),
        slice(*map(recording.index_at, (start_s, start_s + 0.8))),
    )
    noise = band_pass(np.random.default_rng(0).standard_normal(3200), RATE_HZ, 25, high_hz)
    samples[gone] = 0.3 * noise / rms(noise)
    result = Learned().run(job := Job(recording.with_samples(samples)))
    inner = (each[gone].reshape(8, -1).std(axis=1)[1:-1] for each in (result, samples))
    changes_db = to_db(np.divide(*inner))
    assert np.ptp(changes_db) < 4
    assert -30 < changes_db.mean() < -10
    assert spans_of(job.warnings) == (pytest.approx((start_s, start_s + 0.8), abs=0.15),)


def test_a_clear_heart_gets_no_warning():
    Learned().run(job := Job(synthesize(Heart(noise_db=-12, breathing_db=-10)).recording))
    assert not job.warnings


@pytest.mark.parametrize("name", ["fetal", "continuous"])
def test_an_unusual_heart_stays_within_3_db(name):
    recording = {"fetal": fetal_heart, "continuous": continuous_murmur}[name]()
    before, after = (
        each[: len(each) // 200 * 200].reshape(-1, 200).std(axis=1)
        for each in (recording.samples, Learned().run(Job(recording)))
    )
    heard = before > 0.15 * before.max()
    assert np.quantile(to_db(after / before)[heard], 0.2) > -3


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
