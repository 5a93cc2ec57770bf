import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic.sounds import first_sound
from hsaudio_plugins.analysis.beats.average_beat import AverageBeat

COUNT, NOISE = 25, 0.05
JITTERS_S = np.random.default_rng(0).integers(-20, 21, COUNT) / 2000


def jittered(noise=NOISE):
    """Identical beats of 0.6 s in white noise, with marks that are up to 10 ms out."""
    beat = np.pad(0.5 * first_sound(2000), (200, 800))
    samples = np.tile(beat, COUNT + 1)
    samples += noise * np.random.default_rng(1).standard_normal(len(samples))
    starts_s = 0.1 + 0.6 * np.arange(COUNT) + JITTERS_S
    return samples, Marks(Mark(start_s, start_s + 0.1, "S1") for start_s in starts_s)


def report_on(samples, marks):
    return AverageBeat().run(Job(Recording(samples, 2000), marks))


def test_alignment_undoes_the_error_of_the_marks():
    shifts_ms = np.array(report_on(*jittered()).table.column("shift_ms"))
    assert np.ptp(shifts_ms + 1000 * JITTERS_S) <= 1


def test_noise_falls_by_the_root_of_the_count_and_stays_as_the_spread():
    (curve,) = report_on(*jittered()).main.series
    quiet = curve.x > 200
    assert curve.y[quiet].std() == pytest.approx(NOISE / np.sqrt(COUNT), rel=0.1)
    assert curve.spread[quiet].mean() == pytest.approx(NOISE, rel=0.1)
    sound = 0.5 * first_sound(2000)
    assert np.correlate(curve.y, sound).max() / (sound @ sound) == pytest.approx(1, abs=0.1)


def test_a_knock_is_left_out_flagged_and_seen_in_the_stack():
    samples, marks = jittered(0.01)
    samples[4300:4500] += 2 * np.sin(0.3 * np.arange(200))
    report = report_on(samples, marks)
    assert [row["beat"] for row in report.table.records() if not row["averaged"]] == [4]
    assert (3, "likeness") in report.table.flagged
    image = report.parts[1]
    assert image.y[image.values.max(axis=1).argmax()] == 4


def test_the_cleanest_beat_is_the_most_typical():
    samples, marks = jittered()
    samples[8400:9800] = jittered(0.03)[0][8400:9800]
    report = report_on(samples, marks)
    assert [row["beat"] for row in report.table.records() if row["typical"]] == [8]
    assert report.highlights[0].start_s == marks[7].start_s
