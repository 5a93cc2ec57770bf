"""The nonlinear, recurrence and bispectrum analyses, on sounds whose nature is known."""

import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, NothingToMeasureError, Recording
from hsaudio_plugins.analysis.nonlinear.bispectrum import Bispectrum
from hsaudio_plugins.analysis.nonlinear.nonlinear import Nonlinear
from hsaudio_plugins.analysis.nonlinear.recurrence import Recurrence

TIMES_S = np.arange(4000) / 2000
NOISE = 0.1 * np.random.default_rng(0).standard_normal(4000)


def tone(hertz):
    return 0.2 * np.cos(2 * np.pi * hertz * TIMES_S)


def first_row(analysis, samples, end_s=None):
    return analysis.run(Job(Recording(samples, 2000), end_s=end_s)).table.records()[0]


def test_a_tone_is_a_loop_that_does_not_diverge():
    row = first_row(Nonlinear(part="all", delay_ms=2.5), tone(101.7), end_s=0.5)
    assert row["correlation_dimension"] == pytest.approx(1, abs=0.1)
    assert row["lyapunov_bits_per_s"] == pytest.approx(0, abs=20)


def test_white_noise_fills_its_space_and_passes_for_its_surrogates():
    row = first_row(Nonlinear(part="all", delay_ms=0.5, dimension=2), NOISE, end_s=0.5)
    assert row["sample_entropy"] == pytest.approx(2.19, abs=0.1)
    assert row["correlation_dimension"] == pytest.approx(2, abs=0.1)
    assert row["fractal_dimension"] == pytest.approx(2, abs=0.05)
    assert row["surrogate_p"] > 0.05


def test_a_chaotic_map_is_told_from_noise_and_diverges_at_its_known_rate():
    x = [0.1, 0.1]
    for _ in range(2100):
        x.append(1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2])
    row = first_row(Nonlinear(part="all", delay_ms=0.5, dimension=3), 0.5 * np.array(x[100:]))
    assert row["surrogate_p"] == 0.025
    assert row["lyapunov_bits_per_s"] == pytest.approx(2000 * 0.42 / np.log(2), rel=0.3)


def test_a_tone_returns_once_a_period_and_noise_by_chance():
    periodic = first_row(Recurrence(part="all", radius_sd=0.5), tone(100), end_s=0.5)
    assert periodic["determinism"] > 0.99
    assert periodic["t2_ms"] == pytest.approx(10, abs=0.1)
    # The distance between two states of white noise is root 2 times a chi variable.
    random = first_row(Recurrence(part="all", dimension=2), NOISE, end_s=0.5)
    assert random["recurrence_rate"] == pytest.approx(1 - np.exp(-1 / 4), abs=0.02)


def test_a_beat_without_a_systole_keeps_its_row():
    marks = Marks([Mark(0.1, 0.2, "S1"), Mark(0.4, 0.5, "S2"), Mark(1, 1.1, "S1")])
    whole, cut_short = Recurrence().run(Job(Recording(NOISE, 2000), marks)).table.records()
    assert (whole["beat"], whole["start_s"]) == (1, 0.2)
    assert {name for name, value in cut_short.items() if value is not None} == {"beat"}


def test_only_the_chosen_part_of_the_beat_is_heard():
    marks = Marks([Mark(0.1, 0.2, "S1"), Mark(0.5, 0.6, "S2"), Mark(1, 1.1, "S1")])
    job = Job(Recording(np.where(TIMES_S < 0.55, tone(100), NOISE), 2000), marks)
    assert Recurrence(part="systole").run(job).table.column("determinism")[0] > 0.99
    assert Recurrence(part="diastole").run(job).table.column("determinism")[0] < 0.1


@pytest.mark.parametrize(("third_hz", "coupled"), [(250, True), (253, False)])
def test_a_tone_at_the_sum_of_two_others_is_coupled_only_if_it_keeps_step(third_hz, coupled):
    row = first_row(Bispectrum(part="all"), tone(170) + tone(80) + tone(third_hz) + NOISE / 5)
    assert row["peak_bicoherence"] == pytest.approx(float(coupled), abs=0.05)
    if coupled:
        assert (row["peak_f1_hz"], row["peak_f2_hz"]) == (170, 80)
        assert max((name for name in row if name.startswith("triangle")), key=row.get) in (
            "triangle_8_db",
            "triangle_9_db",
        )


@pytest.mark.parametrize("analysis", [Nonlinear(), Bispectrum()])
def test_sounds_that_touch_leave_no_systole(analysis):
    marks = Marks([Mark(0.1, 0.3, "S1"), Mark(0.3, 0.5, "S2")])
    with pytest.raises(NothingToMeasureError, match="40 ms of sound in a systole"):
        analysis.run(Job(Recording(NOISE, 2000), marks))
