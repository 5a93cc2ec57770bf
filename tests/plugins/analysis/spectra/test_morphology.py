import numpy as np
import pytest

from hsaudio.plugin import Job, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio.synthetic.heart import R_PEAK_TO_S1_S
from hsaudio_plugins.analysis.spectra.morphology import Morphology


def table_of(heart):
    made = synthesize(heart, 5)
    return Morphology().run(Job(made.recording, made.marks)).table


@pytest.mark.parametrize(
    ("heart", "extra"), [(Heart(), 0), (Heart(s3_db=-11), 1), (Heart(murmur_db=-7), 1)]
)
def test_a_third_sound_or_a_murmur_is_one_extra_sound(heart, extra):
    table = table_of(heart)
    assert set(table.column("main_sounds")) == {2}
    assert np.median(table.column("extra_sounds")) == extra


def test_bursts_are_timed_against_each_other_and_the_ecg():
    made = synthesize(Heart(has_ecg=True), 5)
    times_s = np.arange(20_000) / 4000
    samples = 0.001 * np.random.default_rng(0).standard_normal(20_000)
    for mark in made.marks:
        offsets_s = times_s - mark.start_s - 0.03
        hertz = 50 if mark.label == "S1" else 280
        samples += 0.4 * np.cos(2 * np.pi * hertz * offsets_s) * np.exp(-((offsets_s / 0.02) ** 2))
    row = Morphology().run(Job(made.recording.with_samples(samples), made.marks)).table.records()[1]
    beat = made.marks.beats()[1]
    systole_ms = 1000 * (beat.s2.start_s - beat.s1.start_s)
    r_s1_ms = 1000 * R_PEAK_TO_S1_S + 30
    assert (row["s1_peak_hz"], row["s2_peak_hz"]) == pytest.approx((50, 280), abs=3)
    assert (row["s1_s2_ms"], row["r_s1_ms"]) == pytest.approx((systole_ms, r_s1_ms), abs=2)
    # The synthetic T wave peaks 0.85 systoles after the R peak.
    assert row["t_s2_ms"] == pytest.approx(r_s1_ms + 0.15 * systole_ms, abs=8)


def test_a_flat_ecg_leaves_only_its_own_columns_empty(normal):
    ecg = Recording(np.zeros(5000), 500)
    job = Job(Recording(normal.recording.samples, 4000, side_channels={"ecg": ecg}), normal.marks)
    row = Morphology().run(job).table.records()[0]
    assert [name for name, value in row.items() if value is None] == ["r_s1_ms", "t_s2_ms"]
    assert "R peaks" in job.warnings[0]


def test_marks_on_noise_show_next_to_no_sounds(normal):
    noise = Recording(np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
    table = Morphology().run(Job(noise, normal.marks)).table
    assert [np.median(table.column(name)) for name in ("main_sounds", "extra_sounds")] == [0, 0]
