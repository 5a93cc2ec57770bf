"""Whatever repeats with the beat is heart. This finds how much of it a process has taken out."""

from typing import NamedTuple

import numpy as np

from hsaudio.dsp.bands import Bands, running_mean, running_min
from hsaudio.dsp.beat_peers import beat_peers
from hsaudio.dsp.filters import resample
from hsaudio.model import Floats

_DEPTH = 1e-5  # Under the loudest band's peaks, all counts as silence.
_LEAST_ERROR_DB = 0.35
_SIGNIFICANT = (3.5, 5)  # Standard errors above the cycle's trough: not yet, and beyond doubt.
_TOLERATED_LOSS = 0.08  # Of the amplitude.
# A continuous murmur has no trough. Where this share of a band was lost, all of it comes back.
_BAND_LOST, _BAND_GAIN = (0.3, 0.45), 0.85
_MOST_OVER_PEERS_DB = 9  # What is louder still is a knock.
_CHECK_RATE_HZ, _CHECK_S, _MOST_CHECKS = 2000, 10, 12


class _Loss(NamedTuple):
    """How much of the removed sound is due back, and the energies that repeat and were lost."""

    gains: Floats
    repeating: float
    lost: float


def restore_repeating(original: Floats, processed: Floats, rate_hz: float) -> Floats:
    """Return the processed sound, with whatever it lost that repeats with the beat put back.

    It needs no marks. Give it 5 to 20 seconds at a time, over which a heart keeps its rate.
    """
    loss = _loss(original, processed, rate_hz)
    if loss is None or not loss.gains.any():
        return processed
    return np.asarray(processed + Bands(original - processed, rate_hz).scaled(loss.gains))


def lost_share(original: Floats, processed: Floats, rate_hz: int) -> float:
    """Return the share of the repeating energy that was removed. Long sound is sampled."""
    size = min(_CHECK_S * rate_hz, len(original))
    count, losses = min(-(-len(original) // size), _MOST_CHECKS), []
    for start in np.linspace(0, len(original) - size, count).astype(int):
        pieces = (sound[start : start + size] for sound in (original, processed))
        before, after = (resample(each - each.mean(), rate_hz, _CHECK_RATE_HZ) for each in pieces)
        if len(before) and (loss := _loss(before, after, _CHECK_RATE_HZ)):
            losses.append(loss)
    return sum(loss.lost for loss in losses) / (sum(loss.repeating for loss in losses) or 1)


def _loss(original: Floats, processed: Floats, rate_hz: float) -> _Loss | None:
    bands = Bands(original, rate_hz)
    if (peers := beat_peers(bands)) is None:
        return None
    floor = _DEPTH * np.quantile(bands.power, 0.95, axis=0).max()
    before_db, after_db = (
        10 * np.log10(running_mean(each.power, 3) + floor)
        for each in (bands, Bands(processed, rate_hz))
    )
    (usual_db, error_db), (usual_after_db, _) = peers.mean(before_db), peers.mean(after_db)
    lows_db = running_min(running_mean(usual_db, 3), peers.period)
    troughs_db = -running_min(-lows_db, peers.period)
    height_db = np.maximum(usual_db - troughs_db, 0)
    error_db = np.hypot(error_db, _LEAST_ERROR_DB)
    chance_db = np.hypot(error_db, running_mean(error_db, peers.period))
    sure = running_mean(np.interp(height_db / chance_db, _SIGNIFICANT, (0, 1)), 3)
    due = np.maximum(np.sqrt(1 - 10 ** (-height_db / 10)) - _TOLERATED_LOSS, 0)
    kept = np.minimum(10 ** ((usual_after_db - usual_db) / 20), 0.99)
    lacking, usual = sure * np.maximum(due - kept, 0), 10 ** (usual_db / 10)
    lost = (usual * lacking * (lacking + 2 * kept)).sum(axis=0)
    whole_bands = np.interp(lost / usual.sum(axis=0), _BAND_LOST, (0, _BAND_GAIN))
    gains = np.maximum(lacking / (1 - kept), whole_bands)
    gains *= np.minimum(10 ** ((usual_db + _MOST_OVER_PEERS_DB - before_db) / 20), 1)
    return _Loss(gains, float((usual * (sure * due) ** 2).sum()), float(lost.sum()))
