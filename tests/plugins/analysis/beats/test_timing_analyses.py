import numpy as np
import pytest

from hsaudio.plugin import TIME_AXIS, Job, Mark, Marks, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.beats.intervals import Intervals
from hsaudio_plugins.analysis.beats.timing_map import TimingMap
from hsaudio_plugins.analysis.spectra.trace import Trace


def heart(bpm, seed=0, **more):
    return synthesize(Heart(bpm=bpm, **more), 10, 1000, seed=seed).recording


@pytest.mark.parametrize("remedy", ["least-peak", "inhibition"])
@pytest.mark.parametrize("bpm", [45, 72, 130])
def test_the_map_peaks_at_the_systole_and_period(remedy, bpm):
    (row,) = TimingMap(remedy).run(Job(heart(bpm))).table.records()
    assert row["systole_ms"] == pytest.approx(350 * (60 / bpm) ** 0.65, abs=20)
    assert row["heart_rate_bpm"] == pytest.approx(bpm, rel=0.04)


def test_the_other_sites_settle_a_recording_that_holds_two_rates():
    both = Recording(np.concatenate([heart(110).samples, heart(72).samples]), 1000)
    others = [Job(heart(72, 1)), Job(heart(72, 2)), Job(Recording(np.zeros(5000), 1000))]
    job = Job(both, other_sites=lambda: others)
    (alone,) = TimingMap(all_sites=False).run(job).table.records()
    (joined,) = TimingMap().run(job).table.records()
    assert (alone["heart_rate_bpm"], alone["sites"]) == (pytest.approx(110, rel=0.04), 1)
    assert (joined["heart_rate_bpm"], joined["sites"]) == (pytest.approx(72, rel=0.04), 3)
    (late,) = TimingMap().run(Job(both, start_s=10)).table.records()
    assert late["heart_rate_bpm"] == pytest.approx(72, rel=0.04)


def test_intervals_picks_the_law_that_the_systoles_were_drawn_from():
    systoles_s = 0.3 * np.exp(np.random.default_rng(0).laplace(0, 0.05, 300))
    marks = Marks(
        Mark(at_s, at_s, label)
        for beat, systole_s in enumerate(systoles_s)
        for at_s, label in ((beat, "S1"), (beat + systole_s, "S2"))
    )
    rows = Intervals().run(Job(Recording(np.zeros(3000), 10), marks)).table.records()
    (best,) = (row for row in rows if row["interval"] == "systole" and row["best"])
    assert (best["model"], best["count"]) == ("log-Laplace", 300)
    assert best["cost_bits"] == pytest.approx(np.log2(2 * np.e * 0.05 * 0.3), abs=0.15)


def test_intervals_scores_the_maps_too_and_needs_five_beats(normal):
    # The map times the sounds' loudest moments, which come 20 ms after their onsets.
    peaks = Marks(Mark(m.start_s, m.start_s + 0.04, m.label) for m in normal.marks)
    job = Job(normal.recording, peaks, other_sites=lambda: [Job(heart(72, 1))])
    costs = {row[:2]: row[4] for row in Intervals().run(job).table.rows}
    assert max(costs["systole", "all sites' map"], costs["systole", "timing map"]) < -4
    with pytest.raises(NothingToMeasureError, match="needs 5 beats"):
        Intervals().run(Job(normal.recording, normal.marks[:6]))


def test_the_trace_lies_on_the_recordings_time_and_passes_its_threshold_at_the_sounds(normal):
    plot = Trace().run(Job(normal.recording, start_s=2, end_s=6)).main
    trace, threshold = plot.series
    assert (plot.x_axis, trace.x[0], trace.x[-1]) == (TIME_AXIS, 2, 6)
    above_s = trace.x[trace.y > threshold.y[0]]
    heard = {mark for at_s in above_s for mark in normal.marks.between(at_s, at_s)}
    assert heard >= set(normal.marks.between(2.1, 5.9))
    assert all(normal.marks.between(at_s - 0.02, at_s + 0.02) for at_s in above_s)
