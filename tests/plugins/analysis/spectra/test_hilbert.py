import numpy as np
import pytest

from hsaudio.plugin import TIME_AXIS, Job, Recording
from hsaudio_plugins.analysis.spectra.hilbert import Hilbert

TIMES_S = np.arange(4000) / 4000
AMPLITUDE, HERTZ = 0.4, 150
OMEGA = 2 * np.pi * HERTZ


def curves(view, samples=None):
    samples = AMPLITUDE * np.cos(OMEGA * TIMES_S) if samples is None else samples
    return Hilbert(view=view).run(Job(Recording(samples, 4000), start_s=0.3, end_s=0.7)).main.series


@pytest.mark.parametrize(
    ("view", "expected"),
    [("amplitude", AMPLITUDE), ("frequency", HERTZ), ("moment", OMEGA * AMPLITUDE**2)],
)
def test_a_tone_has_steady_instantaneous_measures(view, expected):
    assert np.allclose(curves(view)[0].y, expected, rtol=0.01)


def test_a_tones_phase_rises_at_its_angular_frequency():
    (phase,) = curves("phase")
    assert np.polyfit(phase.x, phase.y, 1)[0] == pytest.approx(OMEGA, rel=1e-4)


@pytest.mark.parametrize(("view", "height"), [("diagram", 1), ("phase-space", OMEGA)])
def test_a_tone_draws_an_ellipse(view, height):
    (path,) = curves(view)
    assert np.allclose(np.hypot(path.x, path.y / height), AMPLITUDE, rtol=0.01)


def test_the_trace_of_a_cosine_has_a_sine_as_its_other_side():
    _, transform = curves("trace")
    assert np.allclose(transform.y, AMPLITUDE * np.sin(OMEGA * transform.x), atol=0.005)


def test_frequency_follows_a_glide_and_is_blank_in_the_quiet():
    glide = np.sin(2 * np.pi * 150 * TIMES_S**2) * np.exp(-0.5 * ((TIMES_S - 0.5) / 0.05) ** 2)
    (curve,) = curves("frequency", glide)
    from_middle_s = np.abs(curve.x - 0.5)
    assert np.allclose(curve.y[from_middle_s < 0.1], 300 * curve.x[from_middle_s < 0.1], atol=1)
    assert np.isnan(curve.y[from_middle_s > 0.11]).all()


def test_a_long_recording_is_shown_by_one_beat_or_the_average(normal):
    job = Job(normal.recording, normal.marks)
    typical, average = Hilbert().run(job), Hilbert(average=True).run(job)
    assert typical.main.x_axis == TIME_AXIS
    assert "the most typical" in typical.notes[0]
    assert np.ptp(typical.main.series[0].x) == pytest.approx(60 / 72, abs=0.05)
    assert np.ptp(average.main.series[0].x) == pytest.approx(60_000 / 72, abs=20)
