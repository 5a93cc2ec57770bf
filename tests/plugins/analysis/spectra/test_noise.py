import numpy as np
import pytest
from scipy import signal

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.plugin import Job, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.spectra.noise import Noise

WHITE = 0.01 * np.random.default_rng(0).standard_normal(80000)


def row(job, **options):
    (record,) = Noise(**options).run(job).table.records()
    return record


@pytest.mark.parametrize("rate_hz", [1000, 4000, 16000])
def test_the_spectrum_without_a_heart_is_welchs(rate_hz):
    samples = signal.lfilter([1], [1, -0.5], WHITE)
    (curve,) = Noise().run(Job(Recording(samples, rate_hz))).parts[1].series
    frequencies_hz, density = signal.welch(samples, rate_hz, nperseg=round(0.06 * rate_hz))
    expected_db = 10 * np.log10(np.interp(curve.x, frequencies_hz, density))
    assert np.median(np.abs(curve.y - expected_db)) < 0.2


def test_white_and_brown_noise_show_their_level_and_slope():
    white = row(Job(Recording(WHITE, 4000)))
    assert (white["source"], white["snr_db"]) == ("whole", None)
    assert white["noise_db"] == pytest.approx(to_db(0.01 * np.sqrt(980 / 2000)), abs=0.2)
    assert white["slope_db_per_octave"] == pytest.approx(0, abs=0.2)
    brown = row(Job(Recording(signal.lfilter([1], [1, -0.99], WHITE), 4000)))
    assert brown["slope_db_per_octave"] == pytest.approx(-6, abs=0.5)


@pytest.mark.parametrize("noise_db", [-25, -5])
def test_the_snr_from_diastole_is_the_true_one(noise_db):
    made = synthesize(Heart(noise_db=noise_db), 20)
    noise = band_pass(made.recording.samples - made.clean, 4000, 20, 1000, order=10)
    found = row(Job(made.recording, made.marks))
    assert (found["source"], found["windows"]) == ("diastole", len(made.marks.beats()) - 1)
    assert found["snr_db"] == pytest.approx(to_db(rms(made.clean) / rms(noise)), abs=0.7)


def test_only_the_selection_is_measured():
    recording = Recording(np.r_[WHITE, np.sin(2 * np.pi * 305 * np.arange(4000) / 4000)], 4000)
    assert row(Job(recording, end_s=20))["noise_db"] < -40
    tone = row(Job(recording, start_s=20))
    assert (tone["peak_hz"], tone["noise_db"]) == pytest.approx((305, -3), abs=0.1)


@pytest.mark.parametrize(
    ("samples", "source", "reason"),
    [
        (np.full(4000, 0.2), "auto", "no sound"),
        (WHITE[:200], "auto", "needs 60 ms"),
        (WHITE, "diastole", "no diastole"),
    ],
)
def test_nothing_to_measure(samples, source, reason):
    with pytest.raises(NothingToMeasureError, match=reason):
        row(Job(Recording(samples, 4000)), source=source)
