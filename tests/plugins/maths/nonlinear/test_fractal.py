import numpy as np
import pytest

from hsaudio_plugins._maths.nonlinear.fractal import (
    rescaled_range_dimension,
    variance_fractal_dimension,
)

NOISE = np.random.default_rng(0).standard_normal((50, 1024))


def test_the_variance_dimension_of_noise_a_random_walk_and_a_smooth_curve():
    smooth = np.sin(np.arange(1024) / 100)
    assert variance_fractal_dimension(NOISE).mean() == pytest.approx(2, abs=0.02)
    assert variance_fractal_dimension(NOISE.cumsum(axis=1)).mean() == pytest.approx(1.5, abs=0.03)
    assert variance_fractal_dimension(smooth) == pytest.approx(1, abs=0.02)


def test_the_rescaled_range_dimension_of_noise_and_of_a_ramp():
    assert rescaled_range_dimension(NOISE).mean() == pytest.approx(1.5, abs=0.08)
    assert rescaled_range_dimension(np.arange(1024.0)) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("dimension", [variance_fractal_dimension, rescaled_range_dimension])
@pytest.mark.parametrize("frame", [np.ones(100), NOISE[0, :3]], ids=["flat", "short"])
def test_what_has_no_dimension_reads_nan(dimension, frame):
    assert np.isnan(dimension(frame))
