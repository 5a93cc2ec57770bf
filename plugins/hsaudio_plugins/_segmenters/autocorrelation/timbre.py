"""A two-state hidden Markov model that tells S1 from S2 by 46 features of their sound."""

import numpy as np
import pywt

from hsaudio.plugin import Floats, Recording
from hsaudio_plugins._maths.beats.alignment import cut
from hsaudio_plugins._maths.envelopes import shannon_energy
from hsaudio_plugins._maths.time_frequency.mfcc import mfcc
from hsaudio_plugins._maths.time_frequency.morlet import morlet_rows
from hsaudio_plugins._segmenters.autocorrelation.rhythm import Rhythm
from hsaudio_plugins._segmenters.autocorrelation.runs import split_runs
from hsaudio_plugins._segmenters.sounds import Indices, Sounds, heart_band
from hsaudio_plugins._weights.files import load_weights

_RATE_HZ = 4000
_WIDTH = round(0.04 * _RATE_HZ)
_CWT_DECIMATION = 4
_CWT_WIDTH = round(0.0125 * _RATE_HZ / _CWT_DECIMATION)
_CWT_HZ = np.arange(30.0, 275, 10)
_BANDS = 5
_TINY = 1e-12


def label_by_timbre(recording: Recording, times_s: Floats, rhythm: Rhythm) -> Sounds:
    """Give each run the likelier of its two alternations, which are the only possible paths."""
    odds = s1_log_odds(features(recording, times_s))
    is_s1 = np.zeros(len(times_s), bool)
    for run, like_first in split_runs(times_s, rhythm):
        is_s1[run] = like_first == (odds[run][like_first].sum() >= odds[run][~like_first].sum())
    return Sounds(times_s, is_s1)


def s1_log_odds(rows: Floats) -> Floats:
    """Return each row's log likelihood as S1, less that as S2. Each state emits one Gaussian."""
    weights, likelihoods = load_weights("timbre"), []
    for state in ("S1", "S2"):
        offsets, covariance = rows - weights[f"{state}.mean"], weights[f"{state}.covariance"]
        distances = (offsets * np.linalg.solve(covariance, offsets.T).T).sum(axis=1)
        likelihoods.append(-(distances + np.linalg.slogdet(covariance)[1]) / 2)
    return np.asarray(likelihoods[0] - likelihoods[1])


def features(recording: Recording, times_s: Floats) -> Floats:
    """Return a row per sound, standardised within the recording so that the device drops out."""
    samples = heart_band(recording, _RATE_HZ)
    centres = np.round(times_s * _RATE_HZ).astype(np.intp)
    frames = cut(samples, centres - _WIDTH // 2, _WIDTH)
    rows = np.column_stack(
        [
            np.abs(frames[:, _WIDTH // 2]),
            frames.std(axis=1),
            mfcc(frames, _RATE_HZ),
            *_haar_features(frames),
            *_morlet_features(samples, centres),
        ]
    )
    return np.asarray((rows - rows.mean(axis=0)) / (rows.std(axis=0) + _TINY))


def _haar_features(frames: Floats) -> list[Floats]:
    details = pywt.wavedec(frames, "db1", level=5)[1:]
    energies = np.array([shannon_energy(detail).mean(axis=1) for detail in details])
    means = [np.abs(detail).mean(axis=1) for detail in details]
    middles = [np.abs(detail[:, detail.shape[1] // 2]) for detail in details]
    return [*means, *middles, *energies, _least_over_most(np.abs(energies))]


def _morlet_features(samples: Floats, centres: Indices) -> list[Floats]:
    coarse = samples[::_CWT_DECIMATION].astype(np.float32)
    starts = centres // _CWT_DECIMATION - _CWT_WIDTH // 2
    rows = morlet_rows(coarse, _RATE_HZ / _CWT_DECIMATION, _CWT_HZ)
    levels = _TINY + np.array([cut(np.abs(row), starts, _CWT_WIDTH).mean(axis=1) for row in rows])
    shares = levels / levels.sum(axis=0)
    median_hz = _CWT_HZ[(shares.cumsum(axis=0) >= 0.5).argmax(axis=0)]
    bands = levels.reshape(_BANDS, -1, len(centres)).sum(axis=1)
    return [_CWT_HZ @ shares, median_hz, *bands, _least_over_most(bands)]


def _least_over_most(rows: Floats) -> Floats:
    return np.asarray(rows.min(axis=0) / (rows.max(axis=0) + _TINY))
