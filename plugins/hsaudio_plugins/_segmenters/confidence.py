"""Turns a classic segmenter's sounds into marks, each with the chance that it is right."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage, special

from hsaudio.plugin import Floats, Marks, Recording
from hsaudio_plugins._segmenters.sounds import Loudness, Sounds
from hsaudio_plugins._weights.files import load_weights

_STEADY_SHARE = 0.12


def confident_marks(recording: Recording, method: str, find: Callable[[], Sounds]) -> Marks:
    """Return marks for the sounds that `find` gives, weighed as was fitted for that method."""
    loudness = Loudness(recording)
    sounds = loudness.audible(find())
    if len(sounds.times_s) < 2:
        return Marks()
    weights = load_weights("classic_confidence")[method]
    return loudness.marks(sounds, special.expit(evidence(sounds, loudness) @ weights))


def evidence(sounds: Sounds, loudness: Loudness) -> Floats:
    """Return a row for each of two or more sounds: how loud it is, and how well it keeps time."""
    times_s, is_s1 = sounds.times_s, sounds.is_s1
    gaps_s = np.diff(times_s)
    usual_s = np.full(len(gaps_s), np.inf)
    medians_s = []
    for kind in (is_s1[:-1] & ~is_s1[1:], ~is_s1[:-1] & is_s1[1:]):
        medians_s.append(np.median(gaps_s[kind] if kind.any() else gaps_s))
        usual_s[kind] = medians_s[-1]
    steady = np.pad(np.exp(-np.abs(gaps_s / usual_s - 1) / _STEADY_SHARE), 1, "edge")
    systolic = np.where(is_s1, steady[1:], steady[:-1])
    diastolic = np.where(is_s1, steady[:-1], steady[1:])
    own = np.column_stack([systolic, diastolic, np.tanh(loudness.contrasts(times_s))])
    overall = [
        *own.mean(axis=0),
        # Where systole and diastole are alike, S1 and S2 are easily swapped.
        np.tanh(4 * np.log(medians_s[1] / medians_s[0])),
        abs(np.log(medians_s[0] / 0.25)),
        1,
    ]
    nearby = ndimage.uniform_filter1d(own, 7, axis=0)
    return np.column_stack([own, nearby, np.tile(overall, (len(own), 1))])
