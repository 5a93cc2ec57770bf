"""What a label file says, before and after it is turned into marks."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from hsaudio.formats.files import FormatError
from hsaudio.model import Marks
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag

# The longest recording has half as many states at 200 bpm.
MOST_ENTRIES = 200_000


@dataclass(frozen=True)
class Entry:
    """A span as its file gives it, in the file's unit. `place` locates it, as in "line 3"."""

    place: str
    start: float
    end: float
    name: str
    text: str = ""
    confidence: float | None = None
    source: str = ""
    annotator: str = ""
    recording: str = ""


@dataclass(frozen=True)
class Handover:
    """What goes to a colleague beside the marks. It is false if it says nothing.

    `annotator` set the `review` state, and `notes` are on the whole recording. `cleared` holds the
    spans in which proposals were taken away, and `unchecked` those of marks not yet accepted.
    `blind` says that the work was done without sight of proposals or of anyone else's.
    """

    review: str = ""
    annotator: str = ""
    notes: str = ""
    cleared: tuple[Span, ...] = ()
    unchecked: tuple[Span, ...] = ()
    tags: tuple[Tag, ...] = ()
    blind: bool = False

    def __bool__(self) -> bool:
        return bool(self.review not in ("", "new") or self.notes or self.cleared or self.tags)


@dataclass(frozen=True)
class Parsed:
    """A file's entries, with their unit of time if the file or its format states one.

    `length`, in that unit, and `sha256` are those of the recording, if the file states them.
    """

    entries: Sequence[Entry]
    time_unit: str | None = "s"
    notes: tuple[str, ...] = ()
    handover: Handover = field(default_factory=Handover)
    length: float | None = None
    sha256: str = ""


@dataclass(frozen=True)
class LabelFile:
    """The marks of a label file. `notes` say what was guessed, changed or left out.

    A file that lists the states between the sounds also says which stretches were `annotated`;
    outside them, no mark does not mean no sound. For any other file this is None. `duration_s`
    and `sha256` are those of the recording, if the file states them.
    """

    marks: Marks
    notes: tuple[str, ...] = ()
    annotated: tuple[Span, ...] | None = field(default=None, kw_only=True)
    handover: Handover = field(default_factory=Handover, kw_only=True)
    duration_s: float | None = field(default=None, kw_only=True)
    sha256: str = field(default="", kw_only=True)


def check_count(count: int, noun: str) -> None:
    """Raise FormatError if a quick count shows that reading would take too long."""
    if count > MOST_ENTRIES:
        raise FormatError(f"it has over {MOST_ENTRIES:,} {noun}, the limit for a label file")


def unmarked(place: str, recording: str) -> Entry:
    """Return the entry by which a sheet names a recording, and says nothing of it."""
    return Entry(place, 0, 0, "unknown", recording=recording)
