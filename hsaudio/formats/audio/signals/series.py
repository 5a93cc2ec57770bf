"""From the columns of a table, or the variables of a MAT-file, to a stream."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import frexp, inf, isclose

import numpy as np

from hsaudio.formats.audio.channels import Channels
from hsaudio.formats.audio.signals.roles import listed, roles_of
from hsaudio.formats.audio.signals.timing import Timing, is_clock, is_time_name, timing_of
from hsaudio.formats.audio.spectrum import is_idle
from hsaudio.formats.audio.stream import (
    SAME_RATE,
    Block,
    Stream,
    check_signal_count,
    check_size,
    on_overruling,
)
from hsaudio.formats.files import FormatError
from hsaudio.model import Floats

# Fewer numbers than this are settings or labels: a quarter of a second at the lowest rate.
FEWEST_SAMPLES = 64
_BLOCK_SAMPLES = 2**18


@dataclass(frozen=True)
class Series:
    """Numbers of any type. The columns of one matrix share a `name`; `rate_hz` is as stated."""

    name: str
    values: Floats
    rate_hz: float | None = None


def stream_of(found: Sequence[Series], channels: Channels, flag: str, notes: list[str]) -> Stream:
    """Return the signals among some series. `flag` is how the user would pick one."""
    check_signal_count(len(found))
    given_hz = channels.true_rate_hz or channels.rate_hz
    shortest_s = min(len(series.values) / (given_hz or series.rate_hz or inf) for series in found)
    check_size(shortest_s, 0)  # before any pass over the samples
    are_clocks = [is_clock(series.name, series.values) for series in found]
    clocks = [series for series, is_one in zip(found, are_clocks, strict=True) if is_one]
    signals = [series for series, is_one in zip(found, are_clocks, strict=True) if not is_one]
    if not signals:
        raise FormatError("it holds times but no signal")
    sound, idle = _sound_among(signals, channels, flag)
    if idle:
        notes.append(
            f"using {sound.name}, since there is next to no signal in {listed(idle)}; "
            f"choose another with {flag}"
        )
    clocks = [clock for clock in clocks if len(clock.values) == len(sound.values)]
    timing = _timing(sound, sorted(clocks, key=lambda c: not is_time_name(c.name)), channels, notes)
    kept = [(series, rate_hz) for series in signals if (rate_hz := _rate(series, sound, timing))]
    roles = roles_of([series.name for series, _ in kept], channels.variable)
    varying = [_varies(series.values) for series, _ in kept]
    if any(varying):
        roles |= {
            index: "other"
            for index, varies in enumerate(varying)
            if not varies and index not in roles
        }
    roles |= {index: "other" for index, (series, _) in enumerate(kept) if series.name in idle}
    duration_s = timing.duration_s(len(sound.values))
    blocks = _blocks([series for series, _ in kept], timing)
    return Stream([rate_hz for _, rate_hz in kept], duration_s, blocks, notes, roles)


def _sound_among(signals: list[Series], channels: Channels, flag: str) -> tuple[Series, list[str]]:
    """Return the sound, or one of the series that may be it, and the names of its idle rivals.

    The series' units differ, so the strongest does not win.
    """
    roles = roles_of([series.name for series in signals], channels.variable)
    named = [series for index, series in enumerate(signals) if roles.get(index) == "sound"]
    free = named or [series for index, series in enumerate(signals) if index not in roles]
    free = [series for series in free if _varies(series.values)] or free or signals
    names, idle = [series.name for series in free], []
    if len(set(names)) > 1 and not channels.columns and (named or len(roles) < len(signals)):
        live = {series.name for series in free if not is_idle(series.values)}
        if len(live) != 1:
            raise FormatError(f"which is the sound? Choose with {flag} from {listed(names)}")
        idle = [name for name in names if name not in live]
    rivals = (series for series in free if series.name not in idle)
    return max(rivals, key=lambda series: len(series.values)), idle


def _timing(sound: Series, clocks: list[Series], channels: Channels, notes: list[str]) -> Timing:
    """Return the user's rate, else the clock's, else the stated one, and note what disagrees."""
    if given_hz := channels.true_rate_hz or channels.rate_hz:
        notes += on_overruling(sound.rate_hz, given_hz)
        return Timing(given_hz)
    timings = (timing_of(clock.name, clock.values, sound.rate_hz, notes) for clock in clocks)
    timing = next(filter(None, timings), None)
    if timing is None:
        if not sound.rate_hz:
            raise FormatError(_missing_rate(clocks))
        return Timing(sound.rate_hz)
    if sound.rate_hz and not isclose(sound.rate_hz, timing.rate_hz, rel_tol=SAME_RATE):
        notes.append(
            f"it says {sound.rate_hz:,g} Hz, but its times give {timing.rate_hz:,g} Hz, "
            "which is used; choose with --rate-hz"
        )
    return timing


def _missing_rate(clocks: list[Series]) -> str:
    message = "it does not state its sample rate; give it with --rate-hz"
    if any(is_time_name(clock.name) or not clock.name for clock in clocks):
        return f"{message}. Its times rise by 1: if they are milliseconds, that is --rate-hz 1000"
    return message


def _rate(series: Series, sound: Series, timing: Timing) -> float | None:
    """Return the rate of a series that spans the same time as the sound."""
    rate_hz = timing.rate_hz * len(series.values) / len(sound.values)
    if len(series.values) == len(sound.values):
        return timing.rate_hz
    if not series.rate_hz:
        return None
    # If the sound's stated rate was overruled, one from the same clock is wrong by as much.
    corrected_hz = series.rate_hz * timing.rate_hz / (sound.rate_hz or timing.rate_hz)
    fitting = (
        hz for hz in (series.rate_hz, corrected_hz) if isclose(hz, rate_hz, rel_tol=SAME_RATE)
    )
    return next(fitting, None)


def _varies(values: Floats) -> bool:
    return bool(np.fmin.reduce(values) < np.fmax.reduce(values))


def _blocks(signals: list[Series], timing: Timing) -> Iterator[Block]:
    scales = [_scale(series.values) for series in signals]
    evened = [timing.evened(series.values) for series in signals]
    step = _BLOCK_SAMPLES // len(signals)
    for start in range(0, max(map(len, evened)), step):
        with np.errstate(all="ignore"):
            block = [
                (values[start : start + step].astype(float) - zero) / full_scale
                for values, (zero, full_scale) in zip(evened, scales, strict=True)
            ]
        yield block


def _scale(values: Floats) -> tuple[float, float]:
    """Return the zero and the full scale of numbers in an unknown unit.

    Those within ±1 stay as they are. Larger ones are a converter's counts or millivolts, and if
    none is negative, they swing about the middle.
    """
    if values.dtype.str[1:] == "i2":
        return 0, 2**15
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0, 0)
    if max(-low, high) <= 1:
        return 0, 1
    zero = float(np.median(finite[:: len(finite) // _BLOCK_SAMPLES + 1])) if low >= 0 else 0
    return zero, 2.0 ** min(frexp(max(high - zero, zero - low))[1], 1000)
