"""All that is stored about one recording, but for its sound: details and layers of marks."""

import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, get_args

from hsaudio.formats.atomic import draft_in, move
from hsaudio.model import SITES, Mark, Marks, Site
from hsaudio.model.layers import Manual
from hsaudio.model.spans import Span
from hsaudio.store.json_file import JsonFile, Schema, field_of
from hsaudio.store.names import safe_name

# Any other name is that of a layer which holds someone else's work.
OWN_LAYERS = ("working", "manual", "auto")
_LAYER_FILE = "marks.json"
_MANUAL_SPANS = ("cleared", "unchecked", "settled")

Review = Literal["new", "started", "done", "skipped", "unseen"]
REVIEW_STATES: tuple[Review, ...] = get_args(Review)
# Nobody picks "unseen": it records that marks were accepted without being opened.
REVIEWS = tuple(state for state in REVIEW_STATES if state != "unseen")


@dataclass(frozen=True, kw_only=True)
class Details:
    """How a recording was made, and how far its review is.

    `recorded_at` is ISO 8601, and `annotator` names the person who set the review state.
    """

    site: Site | None = None
    device: str = ""
    recorded_at: str = ""
    interrupted: bool = False
    dropouts: int = 0
    notes: str = ""
    review: Review = "new"
    annotator: str = ""

    def __post_init__(self) -> None:
        if self.site not in (*SITES, None) or self.review not in REVIEW_STATES:
            raise ValueError(f"unknown site {self.site!r} or review state {self.review!r}")


@dataclass(frozen=True)
class Proposal:
    """The auto layer: a segmenter's marks, with its name and the options that were set."""

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)


@dataclass(frozen=True)
class NamedLayer:
    """Someone else's work, kept beside one's own, with their review state and notes.

    `annotated` gives the stretches that the marks speak for, if not the whole recording.
    """

    marks: Marks = field(default_factory=Marks)
    annotated: tuple[Span, ...] | None = None
    review: str = ""
    annotator: str = ""
    notes: str = ""


@dataclass(frozen=True)
class Sidecar:
    """A folder with a file for each part, so that damage to one leaves the others."""

    folder: Path

    @property
    def details(self) -> JsonFile[Details]:
        return JsonFile(self.folder / "details.json", _DETAILS)

    @property
    def manual(self) -> JsonFile[Manual]:
        return JsonFile(self.folder / "manual.json", _MANUAL)

    @property
    def auto(self) -> JsonFile[Proposal | None]:
        return JsonFile(self.folder / "auto.json", _AUTO)

    def layer(self, name: str) -> JsonFile[NamedLayer]:
        """Return the file of a named layer. Names that `layer_name` makes alike share one."""
        return JsonFile(self.folder / "layers" / layer_name(name) / _LAYER_FILE, _LAYER)

    def layer_names(self) -> list[str]:
        """Return the names of the layers that are stored beside the manual and the auto one."""
        return sorted(path.parent.name for path in self.folder.glob(f"layers/*/{_LAYER_FILE}"))

    def copy_to(self, other: "Sidecar") -> None:
        """Make another sidecar, which does not exist yet, a copy of this one if there is one."""
        if self.folder.is_dir():
            other.folder.parent.mkdir(parents=True, exist_ok=True)
            draft = draft_in(other.folder.parent)
            try:
                shutil.copytree(self.folder, draft, ignore=shutil.ignore_patterns(".*"))
                move(draft, other.folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)


def layer_name(text: str) -> str:
    """Return a layer's name as it is stored: the same on disks that ignore letter case."""
    return safe_name(text.lower())


def dump_marks(marks: Marks) -> list[dict[str, object]]:
    """Return marks as JSON objects, without their empty fields."""
    return [
        {name: value for name, value in vars(mark).items() if value not in (None, "")}
        for mark in marks
    ]


def parse_marks(items: list[Any]) -> Marks:
    """Return the marks that `dump_marks` wrote."""
    return Marks(
        Mark(
            item["start_s"],
            item["end_s"],
            item["label"],
            item.get("confidence"),
            text=field_of(item, "text", str, ""),
            source=field_of(item, "source", str, ""),
            annotator=field_of(item, "annotator", str, ""),
        )
        for item in items
    )


def _parse_details(fields: dict[str, Any]) -> Details:
    blank = asdict(Details())
    del blank["site"]
    given = {name: field_of(fields, name, type(value), value) for name, value in blank.items()}
    return Details(site=fields.get("site"), **given)


def _parse_spans(fields: dict[str, Any], name: str) -> tuple[Span, ...]:
    pairs = field_of(fields, name, list, [])
    checked = (Mark(start_s, end_s, "note") for start_s, end_s in pairs)
    return tuple(sorted(mark.span for mark in checked))


def _parse_manual(fields: dict[str, Any]) -> Manual:
    spans = {name: frozenset(_parse_spans(fields, f"{name}_s")) for name in _MANUAL_SPANS}
    return Manual(parse_marks(fields["marks"]), **spans)


def _dump_manual(manual: Manual) -> dict[str, object]:
    spans = {f"{name}_s": sorted(getattr(manual, name)) for name in _MANUAL_SPANS}
    return {"marks": dump_marks(manual.marks), **spans}


def _parse_layer(fields: dict[str, Any]) -> NamedLayer:
    return NamedLayer(
        parse_marks(fields["marks"]),
        None if fields.get("annotated_s") is None else _parse_spans(fields, "annotated_s"),
        *(field_of(fields, name, str, "") for name in ("review", "annotator", "notes")),
    )


def _dump_layer(layer: NamedLayer) -> dict[str, object]:
    return {
        "review": layer.review,
        "annotator": layer.annotator,
        "notes": layer.notes,
        "marks": dump_marks(layer.marks),
        "annotated_s": None if layer.annotated is None else list(layer.annotated),
    }


def _parse_auto(fields: dict[str, Any]) -> Proposal | None:
    method, options = field_of(fields, "method", str, ""), field_of(fields, "options", dict, {})
    return Proposal(method, options, parse_marks(fields["marks"]))


def _dump_auto(proposal: Proposal | None) -> dict[str, object]:
    proposal = proposal or Proposal("")
    return {**vars(proposal), "marks": dump_marks(proposal.marks)}


# Version 1 of these two lacks `annotator`, `unchecked_s` and `settled_s`, which read as empty.
_DETAILS = Schema("hsaudio-recording", Details(), _parse_details, asdict, version=2)
_MANUAL = Schema("hsaudio-manual-marks", Manual(), _parse_manual, _dump_manual, version=2)
_LAYER = Schema("hsaudio-named-marks", NamedLayer(), _parse_layer, _dump_layer)
_AUTO: Schema[Proposal | None] = Schema("hsaudio-auto-marks", None, _parse_auto, _dump_auto)
