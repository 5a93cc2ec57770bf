"""What a page shows. All text is plain: the templates escape it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hsaudio.model import Marks, Report, Site, Table
from hsaudio.render.ticks import Scale

# A heading and its value, such as ("Age", "54").
Facts = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Trace:
    """An SVG path that is `columns` wide and runs from -100 to 100 in height."""

    path: str
    columns: int


@dataclass(frozen=True)
class Layer:
    """One version of a recording, to be seen and heard."""

    name: str
    description: str
    wave: Trace
    spectrogram_png: bytes
    sound_wav: bytes


@dataclass(frozen=True)
class Exhibit:
    """A recording's versions over its first `duration_s`, the original first."""

    duration_s: float
    layers: Sequence[Layer]
    frequencies_hz: Scale
    ecg: Trace | None = None
    marks: Marks = field(default_factory=Marks)


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One recording. `row` is its line in the overview; without an exhibit it has nothing else."""

    name: str
    subject: str
    site: Site | None
    row: Table
    facts: Facts = ()
    notes: str = ""
    warnings: Sequence[str] = ()
    summary: Report | None = None
    beats: Report | None = None
    exhibit: Exhibit | None = None


@dataclass(frozen=True, kw_only=True)
class Page:
    """With `by_site`, the entries are one subject's, and stand side by side."""

    title: str
    entries: Sequence[Entry]
    by_site: bool
    facts: Facts = ()
    notes: str = ""
    limit: str = ""
    made: str = ""
