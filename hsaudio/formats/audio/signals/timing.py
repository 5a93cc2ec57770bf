"""The sample rate of a table or a MAT-file, as its times give it."""

import re
from dataclasses import dataclass

import numpy as np

from hsaudio.formats.audio.stream import check_rate, check_size, is_usable_rate
from hsaudio.formats.files import FormatError
from hsaudio.model import Floats

_TIME_NAME = re.compile(
    r"time|zeit|temps|tiempo|tempo|时间|時間|время|elapsed|^(t|ts|tt|secs?|seconds?)(?![a-z0-9])"
)
_COUNTER_NAME = re.compile(
    r"(index|idx|n|i|no|nr|#|nseq|count(er)?|sample[ _]?(s|no|number|#)?)\W*"
)
_DAY_S = 86_400.0
_UNITS_S = {
    r"ms|msecs?|millis(econds?)?": 1e-3,
    r"[uμ]s|usecs?|micros(econds?)?": 1e-6,
    r"ns|nanos(econds?)?": 1e-9,
    r"s|secs?|seconds?": 1.0,
    r"min|minutes?": 60.0,
    r"hours?": 3600.0,
    r"days?": _DAY_S,
}
# Times that stray less than this from an even grid were only rounded.
_ROUNDING_S, _ROUNDING_SAMPLES = 0.002, 1.5
_FASTEST_GUESS_HZ = 50_000
# Spreadsheets and MATLAB count dates and times of day in days.
_GUESSED_UNITS_S = {"milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9, "days": _DAY_S}


@dataclass(frozen=True)
class Timing:
    """A rate and, where samples were lost or taken unevenly, the time of each, from 0."""

    rate_hz: float
    times_s: Floats | None = None

    def duration_s(self, count: int) -> float:
        """Return how long so many samples last."""
        return count / self.rate_hz if self.times_s is None else float(self.times_s[-1])

    def evened(self, values: Floats) -> Floats:
        """Return samples on the even grid, with straight lines across the gaps."""
        if self.times_s is None or len(values) != len(self.times_s):
            return values
        grid_s = np.arange(round(self.times_s[-1] * self.rate_hz) + 1) / self.rate_hz
        return np.asarray(np.interp(grid_s, self.times_s, values))


def is_time_name(name: str) -> bool:
    """Tell whether a name is that of a column of times."""
    last = _last_part(name)
    return bool(_TIME_NAME.search(last)) or any(re.fullmatch(unit, last) for unit in _UNITS_S)


def is_clock(name: str, values: Floats) -> bool:
    """Tell whether numbers are times or a count of the samples: they rise, and sound does not."""
    rises, falls = (values[1:] > values[:-1]).sum(), (values[1:] < values[:-1]).sum()
    is_named = is_time_name(name) or bool(_COUNTER_NAME.fullmatch(_last_part(name)))
    return bool(rises > 10 * falls and rises > (0 if is_named else len(values) // 100))


def timing_of(name: str, times: Floats, stated_hz: float | None, notes: list[str]) -> Timing | None:
    """Return what a clock says of the samples, or None if it only counts them."""
    with np.errstate(all="ignore"):
        times = _filled(times.astype(float))
        times -= times[0]
        steps = np.diff(times)
    unit_s = named_unit_s(_last_part(name))
    if unit_s is None and (np.median(steps) == 1 or _COUNTER_NAME.fullmatch(_last_part(name))):
        return None
    if not (is_forward := (steps >= 0) & (steps < 1e30)).all():
        raise FormatError(
            f"its times are missing or go back at sample {int(is_forward.argmin()) + 2:,}; "
            "mend them, or give --rate-hz"
        )
    if unit_s is None:
        unit_s = _guessed_unit_s(float(times[-1]), len(times), stated_hz, notes)
    return _timing(times * unit_s, stated_hz, notes)


def _filled(times: Floats) -> Floats:
    """Return the times with one for each of a few garbled rows, in step with their neighbours."""
    known = np.flatnonzero(np.isfinite(times))
    if not 0 < len(times) - len(known) <= len(times) // 20:
        return times
    places = np.arange(len(times))
    line = places * (times[known[-1]] - times[known[0]]) / (known[-1] - known[0])
    return np.asarray(line + np.interp(places, known, (times - line)[known]))


def _last_part(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name.rpartition(".")[2] or name).casefold()


def named_unit_s(name: str) -> float | None:
    """Return the unit of time that a word of a name, in lower case, stands for."""
    words = re.findall(r"[a-zμ]+", name)
    units = _UNITS_S.items()
    return next((s for unit, s in units if any(re.fullmatch(unit, word) for word in words)), None)


def _guessed_unit_s(span: float, count: int, stated_hz: float | None, notes: list[str]) -> float:
    """Return a second, unless only another unit gives a rate that sound can have."""
    per_unit = (count - 1) / span
    for name, unit_s in _GUESSED_UNITS_S.items():
        rate_hz = per_unit / unit_s
        if is_usable_rate(rate_hz) and rate_hz <= _FASTEST_GUESS_HZ and span * unit_s >= 1:
            if not stated_hz:
                notes.append(f"its times name no unit, and are taken as {name}")
            return unit_s
    return 1


def _timing(times_s: Floats, stated_hz: float | None, notes: list[str]) -> Timing:
    count = len(times_s)
    places = np.arange(count) - (count - 1) / 2
    step_s = float(places @ times_s / (places @ places))
    stray_s = float(np.abs(times_s - times_s.mean() - places * step_s).max())
    steps_s = np.diff(times_s)
    is_rounded = not steps_s.all()  # too coarse to tell each sample's own time
    check_rate(1 / max(step_s if is_rounded else float(np.median(steps_s)), 1e-30))
    slack_s = max(_ROUNDING_S, _ROUNDING_SAMPLES * step_s) if is_rounded else 0.45 * step_s
    if stray_s <= slack_s:
        # A stated or a whole rate is meant if the times cannot tell it from theirs.
        for rate_hz in (stated_hz, round(1 / step_s, -1), round(1 / step_s)):
            if rate_hz and abs(1 / rate_hz - step_s) * count <= max(stray_s, 0.1 * step_s):
                return Timing(rate_hz)
        return Timing(1 / step_s)
    usual_s = steps_s[steps_s < 1.75 * np.median(steps_s)].sum()
    if is_rounded or usual_s < times_s[-1] / 2:
        raise FormatError(
            f"its times are uneven, by up to {1000 * stray_s:,.0f} ms; if the samples were taken "
            f"evenly, give --rate-hz (the times suggest {1 / step_s:,.0f})"
        )
    rate_hz = round(np.count_nonzero(steps_s < 1.75 * np.median(steps_s)) / usual_s)
    check_size(times_s[-1], times_s[-1] * rate_hz)
    longest = int(steps_s.argmax())
    notes.append(
        f"its times are uneven, with a step of {1000 * steps_s[longest]:,.1f} ms at "
        f"{times_s[longest]:.2f} s; the samples are placed by their times"
    )
    return Timing(rate_hz, times_s)
