"""Where a recording has a short, clear sound, whatever made it: places for the cursor to stop."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hsaudio.dsp import spectrogram
from hsaudio.model import Floats, Recording

_BAND_HZ = np.geomspace(30, 200, 8)
_STEP_S = 0.005
_PIECE_S = 4
_APART_S = 0.1  # the parts of one sound lie closer
_SKIRT_S = 0.15  # so near a louder sound, only a deep dip between them makes it another
_DEEP_DIP = 0.3
_AROUND_S = 1.0
_OVER_MEDIAN = 1.5
_SHARE_OF_LOUD = 0.2
_HALF_SOUND_S = 0.05
_ON_IT_S = 0.04


def sound_beyond_s(recording: Recording, time_s: float, direction: int) -> float | None:
    """Return the middle of the nearest sound after (1) or before (-1) the one at a time."""
    last_piece = int(recording.duration_s // _PIECE_S)
    for piece in range(int(time_s // _PIECE_S), last_piece + 1 if direction > 0 else -1, direction):
        for sound_s in list(_sounds_in_piece(recording, piece * _PIECE_S))[::direction]:
            if direction * (sound_s - time_s) > _ON_IT_S:
                return sound_s
    return None


def _sounds_in_piece(recording: Recording, start_s: float) -> Iterator[float]:
    """Yield each peak that is the highest near it, and stands out from the seconds around it."""
    end_s = start_s + _PIECE_S
    first_s, last_s = max(start_s - _AROUND_S, 0), min(end_s + _AROUND_S, recording.duration_s)
    times_s = np.arange(round(first_s / _STEP_S), round(last_s / _STEP_S) + 1) * _STEP_S
    bands = spectrogram(recording.samples, recording.rate_hz, times_s, _BAND_HZ)
    level: Floats = np.linalg.norm(bands, axis=0)
    reach = round(_APART_S / _STEP_S)
    is_highest = sliding_window_view(np.pad(level, reach), 2 * reach + 1).argmax(axis=1) == reach
    for peak in np.flatnonzero(is_highest & (times_s >= start_s) & (times_s < end_s)):
        apart_s = np.abs(times_s - times_s[peak])
        usual, loud = np.quantile(level[apart_s <= _AROUND_S], (0.5, 0.95))
        stands_out = level[peak] > max(_OVER_MEDIAN * usual, _SHARE_OF_LOUD * loud)
        if stands_out and not any(map(_is_skirt, (level[peak:], level[peak::-1]))):
            energy = np.square(level / level[peak]) * (apart_s < _HALF_SOUND_S)
            yield min(round(float(times_s @ energy / energy.sum()), 3), recording.duration_s)


def _is_skirt(onward: Floats) -> bool:
    """Say whether the level, from a peak onward, soon rises above it without a deep dip."""
    near = onward[: round(_SKIRT_S / _STEP_S) + 1]
    higher = int(np.argmax(near > near[0]))
    return higher > 0 and bool(near[:higher].min() > _DEEP_DIP * near[0])
