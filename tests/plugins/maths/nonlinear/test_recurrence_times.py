import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from hsaudio_plugins._maths.nonlinear import recurrence_times as module
from hsaudio_plugins._maths.nonlinear.recurrence_times import recurrence_times


def direct(samples, radii, window, kind):
    """State by state, for three dimensions and a delay of two."""
    padded = np.pad(samples, 2, "edge")
    states = np.column_stack([padded[:-4], padded[2:-2], padded[4:]])
    gaps = []
    for index, state in enumerate(states):
        around = states[max(index - window // 2, 0) : index + window // 2 + 1]
        inside = np.linalg.norm(around - state, axis=1) <= radii[index]
        times = np.flatnonzero(inside if kind == "T1" else inside & ~np.append(False, inside[:-1]))
        gaps.append(np.diff(times, append=times[0] + len(around)).mean())
    return uniform_filter1d(gaps, window)


@pytest.mark.parametrize("kind", ["T1", "T2"])
@pytest.mark.parametrize("count", [1, 7, 500])
def test_the_gaps_are_those_of_the_direct_formula_across_blocks(kind, count, monkeypatch):
    monkeypatch.setattr(module, "_VALUES_AT_ONCE", 100)
    rng = np.random.default_rng(0)
    samples, radii = rng.standard_normal(count), rng.uniform(0.5, 3, (2, count))
    found = recurrence_times(samples, radii, dimension=3, delay=2, window=21, kind=kind)
    expected = [direct(samples, row, 21, kind) for row in radii]
    np.testing.assert_allclose(found, expected, rtol=1e-5)


def test_t2_of_a_sine_is_its_period():
    sine = np.sin(2 * np.pi * np.arange(2000) / 40)
    found = recurrence_times(sine, 0.3, dimension=2, delay=10, window=440, kind="T2")
    assert found[1000] == pytest.approx(40, rel=0.01)
