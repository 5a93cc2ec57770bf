"""Tells a pause of the heart from a stretch whose beats were not marked. Free of SciPy."""

import numpy as np

from hsaudio.dsp import spectrogram
from hsaudio.plugin import Beat, Recording
from hsaudio_plugins._maths.beats.spans import sound_span

LONGEST_PAUSE_S = 10

_WINDOW_S = 0.05
_BAND_HZ = np.arange(40.0, 241, 20)
# Room for a third sound after S2, and for a fourth before S1.
_AFTER_S, _BEFORE_S = 0.2, 0.12
_LOUDEST_SHARE = 0.3


def is_pause(recording: Recording, beat: Beat, following: Beat) -> bool:
    """Return whether all between two beats stays 10 dB under the loudest sound of either."""
    start_s = sound_span(beat.s2 or beat.s1)[1] + _AFTER_S
    end_s = sound_span(following.s1)[0] - _BEFORE_S
    if following.s2 and not beat.s2:  # the sound dropped out in the middle of a beat
        return False
    if not 0 < end_s - start_s <= LONGEST_PAUSE_S:
        return False
    sounds = min(
        _loudest(recording, each.start_s, (each.s2 or each.s1).end_s) for each in (beat, following)
    )
    return _loudest(recording, start_s, end_s) <= _LOUDEST_SHARE * sounds


def _loudest(recording: Recording, start_s: float, end_s: float) -> float:
    times_s = np.arange(start_s, end_s + _WINDOW_S / 4, _WINDOW_S / 4)
    levels = spectrogram(recording.samples, recording.rate_hz, times_s, _BAND_HZ, _WINDOW_S)
    return float(np.linalg.norm(levels, axis=0).max())
