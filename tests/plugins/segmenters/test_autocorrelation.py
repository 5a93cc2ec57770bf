import numpy as np
import pytest

from hsaudio.plugin import Job, Recording
from hsaudio_plugins._segmenters.autocorrelation.peaks import RATE_HZ, Peaks, noisy_blocks
from hsaudio_plugins._segmenters.autocorrelation.rhythm import Rhythm, find_rhythm
from hsaudio_plugins._segmenters.autocorrelation.runs import extend, repair
from hsaudio_plugins._segmenters.autocorrelation.timbre import features
from hsaudio_plugins._segmenters.sounds import Sounds
from hsaudio_plugins.segment.autocorrelation import Autocorrelation

RHYTHM = Rhythm(0.3, 0.5)
TIMES_S = (0.8 * np.arange(10)[:, None] + [0.1, 0.4]).ravel()
IS_S1 = np.arange(20) % 2 == 0


def peaks(times_s=TIMES_S, s2_height=1.0):
    return Peaks(times_s, np.where(IS_S1, 1, s2_height), np.zeros(20, bool))


def test_only_the_loud_block_counts_as_noise():
    envelope = np.repeat([1, 1.1, 9, 1, 0.9, 1], round(1.5 * RATE_HZ))
    assert np.flatnonzero(noisy_blocks(envelope)).tolist() == [2]


@pytest.mark.parametrize(
    ("lags_s", "s2_height"),
    [([0.3, 0.5], 1), ([0.15, 0.3], 1), ([0.5], 1), ([0.8], 1), ([0.8], 0.02)],
    ids=["pairs", "a false lag first", "the diastole", "two chains", "a faint second chain"],
)
def test_each_pattern_of_links_gives_the_rhythm(lags_s, s2_height):
    found = find_rhythm(peaks(s2_height=s2_height), np.array(lags_s))
    assert (found.systole_s, found.diastole_s) == pytest.approx((0.3, 0.5))
    assert not found.is_even


def test_one_unbroken_chain_is_an_even_rhythm():
    assert find_rhythm(peaks(0.25 * np.arange(20)), np.array([0.25, 0.5])).is_even


def test_a_run_takes_the_labels_of_its_clear_majority_across_a_missing_sound():
    kept = np.arange(20) != 7
    labels = IS_S1 ^ np.isin(np.arange(20), [10, 11])
    mended = repair(Sounds(TIMES_S[kept], labels[kept]), RHYTHM)
    assert mended.is_s1.tolist() == IS_S1[kept].tolist()


def test_a_run_that_contradicts_itself_is_dropped():
    assert not repair(Sounds(TIMES_S, IS_S1 ^ (np.arange(20) > 9)), RHYTHM).times_s.size


def test_runs_grow_both_ways_and_join():
    seeds = [4, 5, 12, 13]
    grown = extend(Sounds(TIMES_S[seeds], IS_S1[seeds]), peaks(s2_height=0.02), RHYTHM)
    assert (grown.times_s.tolist(), grown.is_s1.tolist()) == (TIMES_S.tolist(), IS_S1.tolist())


@pytest.mark.parametrize("first", [0, 1])
def test_in_an_even_rhythm_the_duller_longer_sound_is_s1(first):
    t = np.arange(12_000) / 2000
    times_s, is_s1 = 0.3 + 0.25 * np.arange(20), np.roll(IS_S1, first)
    samples = np.random.default_rng(0).normal(0, 0.01, len(t))
    for at_s, (pitch_hz, width_s) in zip(
        times_s, np.where(is_s1[:, None], (45, 0.03), (100, 0.012)), strict=True
    ):
        samples += np.exp(-(((t - at_s) / width_s) ** 2)) * np.sin(
            2 * np.pi * pitch_hz * (t - at_s)
        )
    recording = Recording(samples, 2000)
    assert features(recording, times_s).shape == (20, 46)
    found = Autocorrelation().find(Job(recording))
    assert found.times_s == pytest.approx(times_s, abs=0.01)
    assert found.is_s1.tolist() == is_s1.tolist()
