"""Whether S2 has two components, and how far apart. Quick, and free of SciPy.

Two sounds that overlap in their long, low tails are still apart in their brief, high starts. So two
peaks are sought in the envelopes above several frequencies, and the plainest pair is taken.

The frequencies are five, from 25 to 220 Hz. The peaks must lie within 14 dB of each other, with a
dip of 3.5 dB between them and no third.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.dsp import to_db
from hsaudio.plugin import Beat, Floats, Recording
from hsaudio_plugins._maths.beats.excerpts import SILENCE, frames_around

LEAST_BAND_HZ = 250

Variation = Literal["varying", "fixed"]

_RATE_HZ = 1000  # so that a sample is a millisecond
_FRAME = 384
_MS = np.arange(_FRAME)
_LOWS_HZ = np.array([25, 60, 100, 150, 220])
_SMOOTHING_MS = 2.0
_MAIN_REACH_MS = 70
_SHORTEST_MS, _LONGEST_MS = 16, 92
_BACKGROUND_MS = np.arange(28, 76, 2)
# What the lesser peak must be of the greater, of the dip between them, and of the backgrounds.
_OF_GREATER, _OVER_DIP, _OVER_OWN_SIDE, _OVER_FAR_SIDE = 0.2, 1.5, 4.0, 2.5
_LEAST_BAND_SHARE = 0.02
_STEP_MS = np.arange(3, 13)
_LEAST_KEPT = 0.45
_TOP_SHARE = 0.75
_THIRD_SHARE, _THIRD_REACH_MS = 0.5, 45
_CREST_MS, _CREST_RATIO = 5, 1.15
# Beside a murmur: how plain a pair must be, and within what time most beats must agree.
_BY_MURMUR, _STEADY_MS, _STEADY_SHARE, _FEWEST_STEADY = 0.4, 5, 0.6, 3
_NEIGHBOURS, _SAME_MS = 4, 12
_LEAST_CLEAR_SHARE = 0.3
# A pair that falls this little short of the tests counts as half a split.
_FAINT = 0.6
# Shares of the clear beats. Between them, a recording's two halves disagree as often as not.
_ABSENT_BELOW, _PRESENT_FROM = 0.25, 0.42
_STRETCH_BEATS = 64
_AUDIBLE_MS = 30  # the ear hears a narrower pair as one sound
_WIDE_MS = 55
_FIXED_RANGE_MS, _FIXED_SHARE = 10, 0.7
_FEWEST_FOR_VARIATION, _BREATH_S = 5, 5


class Split(NamedTuple):
    """The peaks of two components, as seen above `low_hz`, and the second's against the first's."""

    first_s: float
    second_s: float
    second_db: float
    low_hz: float

    @property
    def split_ms(self) -> float:
        return round(1000 * (self.second_s - self.first_s), 3)


@dataclass(frozen=True)
class Splitting:
    """A verdict on all the beats, and each one's split. If it is "absent", none has any.

    `score` is the share of clear beats that are split, and `reason` says why it is "unknown".
    Only one that is present has a `width_ms`, its median, and a `variation`, if that can be told.
    """

    verdict: Literal["present", "absent", "unknown"]
    splits: tuple[Split | None, ...]
    score: float | None = None
    reason: str = ""
    width_ms: float | None = None
    variation: Variation | None = None

    @property
    def is_wide(self) -> bool:
        return (self.width_ms or 0) >= _WIDE_MS

    @property
    def stands_out(self) -> bool:
        """Whether it is wide or fixed. A narrow split that varies is heard in healthy hearts."""
        return self.is_wide or self.variation == "fixed"

    @property
    def description(self) -> str:
        """The width and the variation in words, if it is present."""
        if self.width_ms is None:
            return ""
        traits = " and ".join(filter(None, ["wide" * self.is_wide, self.variation]))
        return f"two parts, {self.width_ms:.0f} ms apart" + f", {traits}" * bool(traits)


def judge_splitting(recording: Recording, beats: Sequence[Beat]) -> Splitting:
    """Return whether the beats' S2 is split, how widely, and whether the width varies."""
    nothing = (None,) * len(beats)
    unclear = Splitting("unknown", nothing, reason="S2 is not clear enough")
    centres_s = np.array([beat.s2.centre_s for beat in beats if beat.s2])
    if not centres_s.size or recording.rate_hz < 2 * LEAST_BAND_HZ:
        return unclear
    found, plainness, is_clear = _plainest_pairs(recording, centres_s)
    splits_ms = 1000 * (found[:, 1] - found[:, 0]).round(6)
    is_split = _repeating(np.where(plainness >= 1, splits_ms, np.nan))
    is_split |= _steady(np.where(plainness >= _BY_MURMUR, splits_ms, np.nan))
    if (is_clear | is_split).mean() < _LEAST_CLEAR_SHARE:
        return unclear
    is_paired = is_split | _repeating(np.where(plainness >= _FAINT, splits_ms, np.nan))
    is_clear |= is_paired
    score = _score(np.mean([is_split, is_paired], axis=0)[is_clear])
    if score < _ABSENT_BELOW:
        return Splitting("absent", nothing, score)
    rows = (
        Split(*row) if kept else None for row, kept in zip(found.tolist(), is_split, strict=True)
    )
    splits = tuple(next(rows) if beat.s2 else None for beat in beats)
    if score < _PRESENT_FROM or not is_split.any():
        return Splitting("unknown", splits, score, "too close to call")
    widths_ms = splits_ms[is_split]
    variation = _variation(widths_ms, centres_s[is_split], is_paired[is_clear].mean())
    return Splitting("present", splits, score, "", float(np.median(widths_ms)), variation)


def _score(beat_scores: Floats) -> float:
    """Return the mean, or that of a stretch that is split by itself, as at one chest site."""
    stretches = sliding_window_view(beat_scores, min(_STRETCH_BEATS, len(beat_scores)))
    best = float(stretches.mean(axis=1).max())
    return best if best >= _PRESENT_FROM else float(beat_scores.mean())


def _variation(widths_ms: Floats, times_s: Floats, split_share: float) -> Variation | None:
    """Return "fixed" only for an audible split that holds in most beats of a whole breath."""
    if len(widths_ms) < _FEWEST_FOR_VARIATION:
        return None
    low_ms, middle_ms, high_ms = np.quantile(widths_ms, (0.1, 0.5, 0.9))
    if high_ms - low_ms > _FIXED_RANGE_MS:
        return "varying"
    holds = split_share >= _FIXED_SHARE and np.ptp(times_s) >= _BREATH_S
    return "fixed" if holds and middle_ms >= _AUDIBLE_MS else None


def _plainest_pairs(
    recording: Recording, centres_s: Floats
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Return the fields of a `Split` for each sound, how plain it is, and if the sound is clear."""
    envelopes, starts_s = band_envelopes(recording, centres_s)
    pairs, plainness, is_clear = _pairs(envelopes)
    rows, bands = np.arange(len(pairs)), plainness.argmax(axis=1)
    envelopes, peaks = envelopes[rows, bands], pairs[rows, bands]
    times_s = starts_s[:, None] + _middles(envelopes, peaks) / _RATE_HZ
    levels_db = to_db(np.take_along_axis(envelopes, peaks, 1))
    found = np.column_stack([times_s, np.diff(levels_db), _LOWS_HZ[bands]])
    return found, plainness.max(axis=1), is_clear


def band_envelopes(
    recording: Recording, centres_s: Floats, lows_hz: Sequence[float] = tuple(_LOWS_HZ)
) -> tuple[Floats, Floats]:
    """Return envelopes around some times, by time, band and millisecond, and when they start."""
    frames, starts_s = frames_around(recording, centres_s, _FRAME, _RATE_HZ)
    hz = np.fft.rfftfreq(_FRAME, 1 / _RATE_HZ)
    # Gentle at both ends, or the filter's own ringing would make second peaks.
    gains = 2 * (1 - np.exp(-((hz / np.array(lows_hz)[:, None]) ** 3)))
    gains *= np.exp(-((hz / 420) ** 8))
    spectra = np.fft.rfft(frames)[:, None] * gains.astype(np.float32)
    powers = np.abs(np.fft.ifft(spectra, _FRAME)) ** 2
    blur = np.exp(-2 * (np.pi * _SMOOTHING_MS * hz / 1000) ** 2).astype(np.float32)
    return np.sqrt(np.fft.irfft(np.fft.rfft(powers) * blur).clip(SILENCE**2)), starts_s


def _pairs(envelopes: Floats) -> tuple[NDArray[np.intp], Floats, NDArray[np.bool_]]:
    """Return each envelope's two peaks, how plain they are, and which sounds stand clear.

    Plainness is 1 or more for a pair that passes every test.
    """

    def at(places: NDArray[np.intp], of: Floats = envelopes) -> Floats:
        return np.take_along_axis(of, places.clip(0, _FRAME - 1), -1)

    def background(places: NDArray[np.intp]) -> Floats:
        own = at(places).mean(axis=-1, keepdims=True)
        # One beat's murmur may happen to be faint just there.
        shares = np.median(own / greater, axis=0)
        return np.asarray(np.maximum(own, shares * greater))

    near = np.abs(_MS - _FRAME // 2) <= _MAIN_REACH_MS
    main = (envelopes * near).argmax(axis=-1, keepdims=True)
    greater = at(main)
    other, dip = _second_peaks(envelopes, main)
    lesser, first, second = at(other), np.minimum(main, other), np.maximum(main, other)
    before, after = background(first - _BACKGROUND_MS), background(second + _BACKGROUND_MS)
    margins = [
        lesser / dip / _OVER_DIP,
        at(first) / before / _OVER_OWN_SIDE,
        at(second) / after / _OVER_OWN_SIDE,
        lesser / np.maximum(before, after) / _OVER_FAR_SIDE,
    ]
    # The sudden end of a tone has high pitches too, but the sound does not go on from there.
    whole = envelopes[:, :1]
    behind, ahead = (at(second + way * _STEP_MS, whole).mean(-1) for way in (-1, 1))
    counts = ahead > _LEAST_KEPT * behind
    counts &= ((greater > _LEAST_BAND_SHARE * greater[:, :1]) & (other != main))[..., 0]
    # A train of crests, as from a microphone that clips, is one sound.
    around = (first - _THIRD_REACH_MS <= _MS) & (second + _THIRD_REACH_MS >= _MS)
    counts &= (_crests(envelopes) & around & (envelopes > _THIRD_SHARE * lesser)).sum(-1) <= 2
    quiet = np.minimum(background(main - _BACKGROUND_MS), background(main + _BACKGROUND_MS))
    is_clear = np.asarray((greater > _OVER_OWN_SIDE * quiet).any(axis=(1, 2)))
    return np.concatenate([first, second], -1), np.min(margins, axis=0)[..., 0] * counts, is_clear


def _crests(envelopes: Floats) -> NDArray[np.bool_]:
    """Tell where an envelope has a sharp peak."""
    near, far = (
        np.maximum(np.roll(envelopes, by, -1), np.roll(envelopes, -by, -1)) for by in (1, _CREST_MS)
    )
    return np.asarray((envelopes > near) & (envelopes > _CREST_RATIO * far))


def _second_peaks(envelopes: Floats, main: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats]:
    """Return the tallest peak that a dip parts from the main one, and that dip; else the main."""
    steps = np.arange(_LONGEST_MS + 2)
    places = main[..., None] + np.array([-steps, steps])
    ways = np.take_along_axis(envelopes[..., None, :], places, -1)
    dips, levels = np.minimum.accumulate(ways, axis=-1)[..., :-1], ways[..., :-1]
    counts = (levels >= ways[..., 1:]) & (levels >= np.roll(levels, 1, -1))
    counts &= (levels >= _OVER_DIP * dips) & (levels >= _OF_GREATER * ways[..., :1])
    counts[..., :_SHORTEST_MS] = False
    flat = (*main.shape[:-1], -1)
    best = (levels * counts).reshape(flat).argmax(axis=-1, keepdims=True)
    return (
        np.take_along_axis(places[..., :-1].reshape(flat), best, -1),
        np.take_along_axis(dips.reshape(flat), best, -1),
    )


def _middles(envelopes: Floats, peaks: NDArray[np.intp]) -> Floats:
    """Return the middle of each peak's top, since the highest point of a flat one wanders."""
    rows = np.arange(len(peaks))[:, None, None]
    before, after = (
        (levels >= _TOP_SHARE * levels[..., :1]).argmin(axis=-1)
        for way in (-1, 1)
        for levels in [envelopes[rows, (peaks[..., None] + way * _MS[:_LONGEST_MS]) % _FRAME]]
    )
    return np.asarray(peaks + (after - before) / 2)


def _repeating(splits_ms: Floats) -> NDArray[np.bool_]:
    """Tell which splits a beat nearby shares, as noise keeps no time. A lone beat is let be."""
    if len(splits_ms) == 1:
        return np.isfinite(splits_ms)
    padded = np.pad(splits_ms, _NEIGHBOURS, constant_values=np.nan)
    around = sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    return np.asarray((np.abs(around - splits_ms[:, None]) <= _SAME_MS).sum(axis=1) > 1)


def _steady(splits_ms: Floats) -> NDArray[np.bool_]:
    """Tell which splits most beats share closely, which the chance peaks of a murmur do not."""
    is_known = np.isfinite(splits_ms)
    if not is_known.any():
        return is_known
    agree = np.abs(splits_ms - np.median(splits_ms[is_known])) <= _STEADY_MS
    return np.asarray(agree & (agree.sum() >= max(_FEWEST_STEADY, _STEADY_SHARE * len(agree))))
