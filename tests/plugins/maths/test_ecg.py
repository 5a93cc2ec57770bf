import numpy as np
import pytest

from hsaudio.plugin import NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio.synthetic.heart import R_PEAK_TO_S1_S
from hsaudio_plugins._maths.ecg import r_peaks_s, r_to_t_s


def ecg_of(heart, rate_hz=1000):
    made = synthesize(heart, 15, rate_hz)
    true_s = np.array([mark.start_s for mark in made.marks.of("S1")]) - R_PEAK_TO_S1_S
    return made.recording.side_channels["ecg"], true_s


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize(("bpm", "irregularity"), [(35, 0), (80, 0.2), (200, 0)])
def test_r_peaks_are_found_under_drift_hum_and_noise(polarity, bpm, irregularity):
    ecg, true_s = ecg_of(Heart(bpm=bpm, irregularity=irregularity, has_ecg=True))
    t = np.arange(len(ecg.samples)) / ecg.rate_hz
    noise = 0.03 * np.random.default_rng(0).standard_normal(len(t))
    spoilt = polarity * ecg.samples + 5 + np.sin(2 * t) + 0.1 * np.sin(100 * np.pi * t) + noise
    np.testing.assert_allclose(r_peaks_s(ecg.with_samples(spoilt)), true_s, atol=0.003)


def test_a_jolt_does_not_hide_the_beats_around_it():
    ecg, true_s = ecg_of(Heart(bpm=60, has_ecg=True))
    jolted = ecg.samples.copy()
    jolted[ecg.index_at(true_s[6] + 0.5) :][:20] += 8
    found_s = r_peaks_s(ecg.with_samples(jolted))
    assert np.abs(found_s - true_s[:, None]).min(axis=1).max() < 0.003


@pytest.mark.parametrize("polarity", [1, -1])
def test_the_t_wave_is_found(polarity):
    ecg, true_s = ecg_of(Heart(bpm=60, has_ecg=True))
    found_s = r_to_t_s(ecg.with_samples(polarity * ecg.samples), true_s)
    assert found_s == pytest.approx(0.85 * 0.35, abs=0.01)


@pytest.mark.parametrize(
    "samples", [np.ones(5000), np.random.default_rng(0).standard_normal(20_000), np.ones(1)]
)
def test_a_lead_without_a_heart_says_so(samples):
    with pytest.raises(NothingToMeasureError, match="R peaks"):
        r_peaks_s(Recording(samples, 1000))
