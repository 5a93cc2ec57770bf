import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.nonlinear.severity import Severity


def measures(heart):
    made = synthesize(heart, 3)
    return Severity().run(Job(made.recording, made.marks)).table.records()[0]


def test_a_systole_of_one_tone_has_its_known_measures():
    times_s = np.arange(9600) / 4000
    in_beat_s = (times_s - 0.1) % 0.8
    # The tone is 40 dB up through four fifths of S1, all systole and half of S2.
    level = np.where((in_beat_s > 0.02) & (in_beat_s < 0.35), 0.5, 0.005)
    marks = Marks(
        Mark(start_s + offset_s, start_s + offset_s + 0.1, label)
        for start_s in (0.1, 0.9, 1.7)
        for offset_s, label in ((0, "S1"), (0.3, "S2"))
    )
    recording = Recording(level * np.sin(2 * np.pi * 264.77 * times_s), 4000)
    row = Severity().run(Job(recording, marks, start_s=0.8, end_s=1.6)).table.records()[0]
    assert row["beats"] == 1
    assert (row["mi_s1_energy_db"], row["mi_s2_energy_db"]) == pytest.approx((39, 37), abs=0.3)
    assert (row["as_above_200hz_ms"], row["mi_above_200hz_share"]) == pytest.approx(
        (200, 1), rel=0.01
    )
    assert (row["as_energy_ratio"], row["mi_energy_ratio"]) == pytest.approx((1, 1), abs=0.01)
    assert row["mi_first_peak_hz"] == pytest.approx(264.77, abs=3)
    # A tone is a loop: it has one dimension, and next to nothing in it is unforeseen.
    assert row["as_correlation_dimension"] == pytest.approx(1, abs=0.2)
    assert row["as_sample_entropy"] < 0.3


def test_the_energy_ratios_part_two_tones_at_their_bands_edges():
    times_s = np.arange(4000) / 4000
    # At 80 Hz, the high-pass of 50 Hz still passes 99% of a tone.
    tones = 0.4 * np.sin(2 * np.pi * 80 * times_s) + 0.2 * np.sin(2 * np.pi * 300 * times_s)
    marks = Marks([Mark(0.2, 0.3, "S1"), Mark(0.6, 0.7, "S2")])
    row = Severity().run(Job(Recording(tones, 4000), marks)).table.records()[0]
    assert (row["as_energy_ratio"], row["mi_energy_ratio"]) == pytest.approx((0.2, 1), abs=0.01)
    assert row["mi_first_peak_hz"] == pytest.approx(80, abs=2)
    assert row["mi_s1_energy_db"] is None
    # The S-transform's window at f hears a tone at 300 Hz as exp(-2 pi² (300 / f - 1)²).
    assert row["as_dominant_hz"] == pytest.approx(
        300 / (1 - np.sqrt(19 / 8.686 / 2) / np.pi), abs=10
    )


def test_a_murmur_raises_pitch_duration_and_dimension():
    quiet, murmur = measures(Heart(noise_db=-50)), measures(Heart(noise_db=-50, murmur_db=-10))
    assert quiet["as_above_200hz_ms"] < 10 < 100 < murmur["as_above_200hz_ms"]
    assert murmur["as_dominant_hz"] > 300
    assert murmur["as_correlation_dimension"] > quiet["as_correlation_dimension"] + 1


def test_the_blur_is_as_wide_as_the_note_says():
    tone = np.sin(2 * np.pi * 150 * np.arange(4000) / 4000)
    marks = Marks([Mark(0.2, 0.3, "S1"), Mark(0.6, 0.7, "S2")])
    report = Severity().run(Job(Recording(0.5 * tone, 4000), marks))
    assert report.table.column("as_dominant_hz") == [pytest.approx(1.6 * 150, abs=10)]
    assert "1.6 times" in report.notes[1]
