from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import InputError, Job, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio.synthetic.heart import R_PEAK_TO_S1_S
from hsaudio_plugins._maths.beats.series import breathing, trend
from hsaudio_plugins.analysis.ecg._s1_timing import without_strays
from hsaudio_plugins.analysis.ecg.ecg_timing import EcgTiming
from hsaudio_plugins.analysis.ecg.synchrogram import Synchrogram
from tests.plugins import foreign_hearts as foreign

RATE_HZ = 2000
TIMES_S = np.arange(60 * RATE_HZ) / RATE_HZ


def breathing_heart(noise_db):
    """Return a heart whose EMAT sways by 8 ms, 15 times a minute, and its S1 onsets."""
    made = synthesize(Heart(noise_db=noise_db, has_ecg=True), 60, RATE_HZ)
    ecg = made.recording.side_channels["ecg"]
    swayed = np.interp(TIMES_S + 0.008 * np.sin(np.pi * TIMES_S / 2), TIMES_S, ecg.samples)
    recording = replace(made.recording, side_channels={"ecg": ecg.with_samples(swayed)})
    return recording, np.array([mark.start_s for mark in made.marks.of("S1")])


@pytest.mark.parametrize(("column", "noise_db"), [("s1_ea_s", 3), ("s1_mr_s", -10)])
def test_s1_is_timed_within_a_millisecond_in_95_percent_of_beats(column, noise_db):
    recording, onsets_s = breathing_heart(noise_db)
    late_s = np.array(EcgTiming().run(Job(recording)).table.column(column), float) - onsets_s
    assert 0 < np.nanmedian(late_s) < 0.03
    assert np.mean(np.abs(late_s - np.nanmedian(late_s)) <= 0.001) >= 0.95


def test_the_breathing_is_read_from_the_delays():
    report = EcgTiming().run(Job(breathing_heart(-20)[0]))
    for row in report.parts[1].records():
        assert row["breaths_per_min"] == pytest.approx(15, abs=0.5)
        assert row["breath_swing_ms"] == pytest.approx(8, abs=1.5)
    assert set(report.table.column("ptt_ms")) == {None}


def test_a_steady_delay_shows_no_breathing():
    report = EcgTiming().run(Job(synthesize(Heart(has_ecg=True), 30, RATE_HZ).recording))
    assert report.parts[1].column("breaths_per_min") == [None, None]


def test_noise_is_not_timed():
    recording = breathing_heart(-20)[0]
    noise = np.random.default_rng(0).normal(0, 0.1, len(recording.samples))
    with pytest.raises(NothingToMeasureError, match="no sound keeps time"):
        EcgTiming().run(Job(recording.with_samples(noise)))


def test_another_hearts_sound_is_not_timed():
    other = synthesize(Heart(bpm=95), 60, RATE_HZ, seed=1).recording
    with pytest.raises(NothingToMeasureError, match="no sound keeps time"):
        EcgTiming().run(Job(breathing_heart(-20)[0].with_samples(other.samples)))


def test_shuffled_or_wandering_delays_show_no_breathing():
    rng, times_s = np.random.default_rng(0), 0.8 * np.arange(40)
    delays_ms = 40 + 3 * np.sin(2 * np.pi * times_s / 5) + rng.standard_normal(40)
    assert breathing(delays_ms, times_s) == pytest.approx((12, 3), abs=0.5)
    nulls = [*(rng.permutation(delays_ms) for _ in range(50)), *rng.normal(size=(50, 40)).cumsum(1)]
    assert sum(np.isfinite(breathing(each, times_s)[0]) for each in nulls) <= 3


@pytest.mark.parametrize("sign", [1, -1])
def test_a_deep_s_wave_is_not_taken_for_the_r_peak(sign):
    sound = foreign.heart(s1=foreign.damped(70, 0.012))
    peaks_s = foreign.onsets_s((0.85,) * 9) - 0.02
    since_s = np.arange(len(sound.samples))[:, None] / sound.rate_hz - peaks_s
    lead = np.exp(-((since_s / 0.011) ** 2)) - 1.4 * np.exp(-(((since_s - 0.03) / 0.011) ** 2))
    ecg = sound.with_samples(0.5 * sign * lead.sum(axis=1))
    table = EcgTiming().run(Job(replace(sound, side_channels={"ecg": ecg}))).table
    assert table.column("r_peak_s") == pytest.approx(peaks_s, abs=0.003)
    assert table.column("emat_ea_ms") == pytest.approx([26] * 10, abs=6)


def test_one_beat_reads_as_it_does_among_all():
    recording, onsets_s = breathing_heart(-20)
    alone = EcgTiming().run(Job(recording, start_s=onsets_s[5], end_s=onsets_s[6]))
    assert alone.table.rows == EcgTiming().run(Job(recording)).table.rows[5:6]


def test_pulse_transit_runs_from_the_r_peak_to_the_foot():
    made = synthesize(Heart(has_ecg=True), 60, RATE_HZ)
    feet_s = [mark.start_s - R_PEAK_TO_S1_S + 0.25 for mark in made.marks.of("S1")]
    wave = -np.cos(2 * np.pi * np.interp(TIMES_S, feet_s, np.arange(len(feet_s))))
    channels = {**made.recording.side_channels, "pulse": Recording(wave[::10], RATE_HZ // 10)}
    table = EcgTiming().run(Job(replace(made.recording, side_channels=channels))).table
    assert table.column("ptt_ms")[1:-1] == pytest.approx([250] * (len(feet_s) - 2), abs=3)


def test_the_trend_keeps_a_slow_change_and_drops_the_breathing():
    times_s = np.arange(0, 600, 0.8)
    slow = 50 + 10 * np.cos(2 * np.pi * times_s / 400)
    assert trend(slow + 5 * np.sin(1.5 * times_s), times_s) == pytest.approx(slow, abs=0.6)


def test_only_a_stray_delay_is_left_empty():
    delays_s = np.linspace(0.03, 0.08, 40) + 0.03 * (np.arange(40) == 11)
    assert np.flatnonzero(np.isnan(without_strays(delays_s, np.arange(40.0)))).tolist() == [11]


def locked(cycles_per_beat):
    """Return a tone that makes so many cycles from one R peak to the next."""
    made = synthesize(Heart(has_ecg=True), 60, RATE_HZ)
    peaks_s = [mark.start_s - R_PEAK_TO_S1_S for mark in made.marks.of("S1")]
    beats = np.interp(TIMES_S, peaks_s, np.arange(len(peaks_s)))
    tone = np.cos(2 * np.pi * (cycles_per_beat * beats + 0.25))
    return Job(made.recording.with_samples(tone), start_s=1, end_s=58)


@pytest.mark.parametrize(
    ("cycles_per_beat", "cycles", "ratios"),
    [
        (30, 1, ["1:1", "2:1", "3:1", "4:1"]),
        (30.5, 1, ["2:1", "4:1"]),
        (31, 3, ["3:3"]),
        (30.382, 1, []),
    ],
)
def test_the_synchrogram_shows_the_locking_that_there_is(cycles_per_beat, cycles, ratios):
    rows = Synchrogram(cycles).run(locked(cycles_per_beat)).parts[2].records()
    assert [row["ratio"] for row in rows if row["chance"] < 0.01] == ratios


def test_the_synchrogram_reads_the_phase():
    phases = Synchrogram().run(locked(30)).table.column("phase_cycles")
    assert np.median(phases) == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("analysis", [EcgTiming(), Synchrogram()])
def test_without_an_ecg_they_say_so(analysis, normal):
    with pytest.raises(InputError, match="needs an ECG"):
        analysis.run(Job(normal.recording))
