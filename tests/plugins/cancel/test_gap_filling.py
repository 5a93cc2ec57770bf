import numpy as np
import pytest

from hsaudio_plugins.cancel._gap_filling import fill_gap, splice

WAVE = np.sin(2 * np.pi * np.arange(1500) / 20) + 0.5 * np.sin(2 * np.pi * np.arange(1500) / 8)


@pytest.mark.parametrize(("start", "end"), [(700, 820), (0, 120), (1380, 1500), (700, 701)])
def test_a_periodic_sound_is_restored(start, end):
    examples = [side for side in (WAVE[:start], WAVE[end:]) if len(side)]
    filled = fill_gap(WAVE[:start], WAVE[end:], end - start, examples)
    np.testing.assert_allclose(filled, WAVE[start:end], atol=1e-6)


def test_a_long_prediction_stays_within_the_examples():
    walk = np.random.default_rng(0).standard_normal(400).cumsum()
    filled = fill_gap(walk, walk, 3000, [walk])
    assert walk.min() <= filled.min() < filled.max() <= walk.max()


def test_the_splice_prefers_a_crossing_of_like_slope():
    forward = np.array([9.0, 9, -4, 0, 4, 0.2, 0.1, 3])
    np.testing.assert_array_equal(splice(forward, np.zeros(8), 10), [*forward[:6], 0, 0, 0, 0])
