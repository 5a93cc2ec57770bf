"""The views of a sound and its Hilbert transform in Messer (2001)."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import resample
from hsaudio.plugin import (
    TIME_AXIS,
    Analysis,
    Axis,
    Curve,
    Floats,
    Job,
    NothingToMeasureError,
    Plot,
    Report,
    option,
)
from hsaudio_plugins._maths.beats.excerpts import excerpt, is_silent
from hsaudio_plugins._maths.beats.spans import Span, beat_span
from hsaudio_plugins._maths.envelopes import analytic_signal
from hsaudio_plugins.analysis import _stack
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS, BEAT_TIME_AXIS

View = Literal["phase-space", "diagram", "amplitude", "phase", "frequency", "moment", "trace"]

_RATE_HZ = 4000
_LONGEST_SPAN_S = 3
_MARGIN = round(0.1 * _RATE_HZ)
_FREQUENCY_FLOOR = 0.1


class _Signal(NamedTuple):
    """An analytic signal, its slope per second, and its times along an axis."""

    values: NDArray[np.complexfloating]
    slope: NDArray[np.complexfloating]
    times: Floats
    axis: Axis


@dataclass(frozen=True)
class Hilbert(Analysis):
    """A beat's loops in phase space, or its amplitude, phase and frequency at each moment."""

    question = "What does it look like?"

    view: View = option("amplitude", "What is drawn.")
    average: bool = option(False, "Draw the average beat instead of the sound itself.")

    def run(self, job: Job) -> Report:
        span, notes = (job.start_s, job.end_s), []
        if self.average:
            stack = _stack.Stack.of(job)
            samples = np.pad(resample(stack.mean, _stack.RATE_HZ, _RATE_HZ), _MARGIN)
            signal = _signal(samples, 0, 1000 / _RATE_HZ, BEAT_TIME_AXIS)
            return Report(*_plots(self.view, signal), notes="This is the average beat.")
        if job.end_s - job.start_s > _LONGEST_SPAN_S:
            typical = _stack.Stack.of(job).typical
            span = beat_span(typical)
            notes = [
                f"This is beat {typical.number}, the most typical. "
                f"A selection of up to {_LONGEST_SPAN_S} s is drawn whole."
            ]
        return Report(*_plots(self.view, _signal_in(job, span)), notes=notes)


def _signal_in(job: Job, span: Span) -> _Signal:
    start_s, end_s = max(span[0], 0), min(span[1], job.recording.duration_s)
    margin_s = _MARGIN / _RATE_HZ
    samples = excerpt(job.recording, (start_s - margin_s, end_s + margin_s), _RATE_HZ)
    return _signal(samples, start_s, 1 / _RATE_HZ, TIME_AXIS)


def _signal(samples: Floats, start: float, step: float, axis: Axis) -> _Signal:
    """Return the signal between the samples' margins, which take the transform's edge effects."""
    inside = slice(_MARGIN, -_MARGIN)
    if is_silent(samples[inside]):
        raise NothingToMeasureError("the sound is silent")
    values = analytic_signal(samples)
    # Five points, since a plain central difference reads 10% low at 500 Hz.
    slope = np.convolve(values, np.array([-1, 8, 0, -8, 1]) * (_RATE_HZ / 12), "same")
    return _Signal(
        values[inside], slope[inside], start + step * np.arange(len(slope[inside])), axis
    )


def _plots(view: View, signal: _Signal) -> list[Plot]:
    sound, transform, envelope = signal.values.real, signal.values.imag, np.abs(signal.values)
    moment = (signal.values.conj() * signal.slope).imag

    def over_time(title: str, axis: Axis, **curves: Floats) -> Plot:
        series = [Curve(name, signal.times, values) for name, values in curves.items()]
        return Plot(title, series, signal.axis, axis)

    match view:
        case "phase-space":
            path = Curve("path", sound, signal.slope.real)
            return [Plot("Phase space", [path], AMPLITUDE_AXIS, Axis("slope", "FS/s"))]
        case "diagram":
            # The same limits both ways, so that a steady tone draws a circle.
            limits = -float(envelope.max()), float(envelope.max())
            axes = (
                replace(AMPLITUDE_AXIS, limits=limits),
                Axis("Hilbert transform", "FS", limits=limits),
            )
            return [Plot("Hilbert diagram", [Curve("path", sound, transform)], *axes)]
        case "amplitude":
            return [over_time("Instantaneous amplitude", AMPLITUDE_AXIS, amplitude=envelope)]
        case "phase":
            phase = np.unwrap(np.angle(signal.values))
            return [over_time("Instantaneous phase", Axis("phase", "rad"), phase=phase)]
        case "frequency":
            # Where there is next to no sound, frequency leaps about and means nothing.
            loud = np.where(envelope > _FREQUENCY_FLOOR * envelope.max(), envelope, np.nan)
            hertz = moment / (2 * np.pi * loud**2)
            return [over_time("Instantaneous frequency", Axis("frequency", "Hz"), frequency=hertz)]
        case "moment":
            return [over_time("Moment of velocity", Axis("moment", "FS²/s"), moment=moment)]
        case "trace":
            sides = over_time("Complex trace", AMPLITUDE_AXIS, sound=sound, hilbert=transform)
            return [sides, _from_an_angle(signal)]


def _from_an_angle(signal: _Signal) -> Plot:
    """Return the spiral of time, sound and transform, with the transform running into the page."""
    depth = signal.values.imag / np.abs(signal.values).max()
    x = signal.times + 0.04 * np.ptp(signal.times) * depth
    spiral = Curve("trace", x, signal.values.real + 0.3 * signal.values.imag)
    return Plot("Complex trace, seen at an angle", [spiral], signal.axis, AMPLITUDE_AXIS)
