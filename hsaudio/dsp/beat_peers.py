"""For each moment, the same moment of the neighbouring beats, found without marks or a model."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.dsp.bands import Bands, running_mean
from hsaudio.model import Floats

_PERIODS_S = (0.26, 2.0)
_PERIODIC = 0.35  # The least autocorrelation that counts as a beat.
# A murmur can be the only thing that repeats plainly, so the beat is sought at several pitches.
_BAND_GROUPS = (slice(0, 4), slice(3, 7), slice(6, 10), slice(0, 8))
_RATE_CHANGE = 0.15
_PEERS = 10
_NONE = -1


class BeatPeers(NamedTuple):
    """The period in frames, and a row per frame of the nearest frames whole beats away."""

    period: int
    frames: NDArray[np.intp]

    def mean(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the mean of some values over each frame's peers, and its standard error."""
        found = self.frames != _NONE
        counts = np.maximum(found.sum(axis=1, keepdims=True), 2)
        shares = (found / counts).astype(np.float32)[:, None]
        # A frame with fewer than two peers stands in for those that it lacks.
        offsets = values.take(self.frames, axis=0) - values[:, None]
        shift, square = (shares @ offsets)[:, 0], (shares @ offsets**2)[:, 0]
        return values + shift, np.sqrt(np.maximum(square - shift**2, 0) / (counts - 1))


def beat_peers(bands: Bands) -> BeatPeers | None:
    """Follow the beat through some seconds of sound. None if nothing repeats at a heart's rate."""
    envelopes, count = _envelopes(bands), len(bands.power)
    shortest, longest = (round(period_s / bands.frame_s) for period_s in _PERIODS_S)
    lagged = np.fft.irfft(np.abs(np.fft.rfft(envelopes, 2 * count, axis=0)) ** 2, axis=0)
    # A slow swell resembles itself too, but without first falling below zero.
    lagged = (lagged * np.logical_or.accumulate(lagged < 0))[: min(longest, count * 2 // 5)]
    if lagged[shortest:].max(initial=0) < _PERIODIC:
        return None
    period = shortest + int(lagged[shortest:].max(axis=1).argmax())
    envelopes = envelopes * np.maximum(lagged[period], 0)
    later, earlier = _next_beat(envelopes, period), _next_beat(envelopes[::-1], period)[::-1]
    steps = np.array([later, np.where(earlier == _NONE, _NONE, count - 1 - earlier)])
    steps, reached = np.pad(steps, ((0, 0), (0, 1)), constant_values=_NONE), [steps]
    while len(reached) < _PEERS:
        reached.append(np.take_along_axis(steps, reached[-1], axis=1))
    frames = np.vstack(reached).T
    nearest = np.argsort(frames == _NONE, axis=1, kind="stable")[:, :_PEERS]
    return BeatPeers(period, np.take_along_axis(frames, nearest, axis=1))


def _envelopes(bands: Bands) -> Floats:
    """Return a column of unit length for each group of bands, without knocks and slow swells."""
    grouped = np.column_stack([bands.power[:, group].sum(axis=1) for group in _BAND_GROUPS])
    envelopes = np.sqrt(running_mean(grouped, 3))
    envelopes = np.minimum(envelopes, np.quantile(envelopes, 0.95, axis=0))
    envelopes -= running_mean(envelopes, round(_PERIODS_S[1] / bands.frame_s))
    return np.asarray(envelopes / (np.linalg.norm(envelopes, axis=0) + 1e-30))


def _next_beat(envelopes: Floats, period: int) -> NDArray[np.intp]:
    """Return, for each frame, the one about a period later whose surroundings fit it best."""
    frames, reach = np.arange(len(envelopes)), round(_RATE_CHANGE * period)
    lags = np.arange(period - reach, period + reach + 1)
    ahead = np.pad(envelopes, ((0, lags[-1]), (0, 0)))[lags[0] :]
    products = envelopes[:, None] @ sliding_window_view(ahead, len(lags), axis=0)
    fit = running_mean(products[:, 0], period + reach)
    found = frames + lags[fit.argmax(axis=1)]
    return np.where(found < len(frames), found, _NONE)
