"""Pictures as data: images, and plots of curves and scatters. NaN means no value."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from hsaudio.model.marks import Marks
from hsaudio.model.recording import Floats


@dataclass(frozen=True)
class Axis:
    """What a direction of a figure measures. Without `limits`, it spans the data.

    `names` label the values 0, 1, 2 and so on, in place of numbers.
    """

    label: str
    unit: str = ""
    _: KW_ONLY
    log: bool = False
    limits: tuple[float, float] | None = None
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.limits and not self.limits[0] < self.limits[1]:
            raise ValueError(f"the limits of {self.label} must rise, not be {self.limits}")


# A figure with this x axis lies on the recording's own time, so the app can jump from it to
# the sound, and show it with the waveform.
TIME_AXIS = Axis("time", "s")


@dataclass(frozen=True, eq=False)
class Image:
    """A level over a grid: `values[row, column]` lies at `y[row]`, `x[column]`, both rising."""

    title: str
    values: Floats
    x: Floats
    y: Floats
    x_axis: Axis
    y_axis: Axis
    level_axis: Axis

    def __post_init__(self) -> None:
        _freeze(self, "values", "x", "y")
        _check_axes(self.x_axis, self.y_axis, self.level_axis)
        if not self.values.size or self.values.shape != (*self.y.shape, *self.x.shape):
            raise ValueError(
                f"{self.values.shape} values do not fill {self.y.size} y by {self.x.size} x"
            )
        for ticks in (self.x, self.y):
            if ticks.ndim != 1 or np.isnan(ticks).any() or (np.diff(ticks) <= 0).any():
                raise ValueError("an image's x and y must be finite and rise")


@dataclass(frozen=True, eq=False)
class Curve:
    """Points joined in order. `spread` draws a band that far above and below `y`."""

    name: str
    x: Floats
    y: Floats
    _: KW_ONLY
    spread: Floats | None = None

    def __post_init__(self) -> None:
        _freeze(self, "x", "y")
        if self.spread is not None:
            _freeze(self, "spread")
        _check_points(self.x, self.y, self.spread)


@dataclass(frozen=True, eq=False)
class Scatter:
    """Separate points. Picking one goes to its time, or opens the recording its label names."""

    name: str
    x: Floats
    y: Floats
    _: KW_ONLY
    labels: Sequence[str] | None = None
    times_s: Floats | None = None

    def __post_init__(self) -> None:
        _freeze(self, "x", "y")
        if self.labels is not None:
            object.__setattr__(self, "labels", tuple(map(str, self.labels)))
        if self.times_s is not None:
            _freeze(self, "times_s")
        _check_points(self.x, self.y, self.labels, self.times_s)


@dataclass(frozen=True, eq=False)
class Plot:
    """Curves and scatters on one pair of axes. Over time in seconds, it can show `marks` too."""

    title: str
    series: Sequence[Curve | Scatter]
    x_axis: Axis
    y_axis: Axis
    marks: Marks = field(default_factory=Marks, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "series", tuple(self.series))
        object.__setattr__(self, "marks", Marks(self.marks))
        if not all(isinstance(series, Curve | Scatter) for series in self.series):
            raise TypeError("a plot holds only curves and scatters")
        _check_axes(self.x_axis, self.y_axis)


def _check_axes(*axes: object) -> None:
    if not all(isinstance(axis, Axis) for axis in axes):
        raise TypeError("each axis of a figure must be an Axis")


def _freeze(figure: object, *names: str) -> None:
    for name in names:
        values = np.array(getattr(figure, name), dtype=float)
        values[np.isinf(values)] = np.nan
        values.flags.writeable = False
        object.__setattr__(figure, name, values)


def _check_points(x: Floats, *others: Floats | Sequence[str] | None) -> None:
    if x.ndim != 1 or any(other is not None and np.shape(other) != x.shape for other in others):
        raise ValueError("a series needs one value of each kind for every x")
