import numpy as np

from hsaudio.synthetic.sounds import first_sound
from hsaudio_plugins._maths.beats.alignment import align, correlations, cut


def test_cuts_are_silent_beyond_the_ends():
    assert cut(np.array([1.0, 2, 3]), np.array([-1, 2]), 3).tolist() == [[0, 1, 2], [3, 0, 0]]


def test_jittered_sounds_are_lined_up_to_the_sample():
    rng = np.random.default_rng(0)
    sound = first_sound(2000)
    true_starts = 100 + 500 * np.arange(30)
    samples = 0.05 * rng.standard_normal(15_200)
    for start in true_starts:
        samples[start : start + len(sound)] += sound
    aligned = align(samples, true_starts - 20 + rng.integers(-15, 16, 30), 240, reach=40)
    assert np.ptp(aligned - true_starts) == 0


def test_silence_moves_nothing():
    assert align(np.zeros(100), np.array([10, 50]), 20, 5).tolist() == [10, 50]


def test_correlations_are_pearsons():
    rows = np.vstack([np.random.default_rng(0).normal(3, 1, (3, 40)), np.zeros(40)])
    found = correlations(rows, rows[0])
    assert np.allclose(found[:3], np.corrcoef(rows[:3])[0])
    assert np.isnan(found[3])
