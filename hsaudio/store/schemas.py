"""What is stored about a recording, and how each part is written as JSON."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, get_args

from hsaudio.model import SITES, Mark, Marks, Site
from hsaudio.model.layers import Manual
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag, by_name
from hsaudio.store.json_file import Schema, field_of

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
    """The auto layer: a segmenter's marks, with its name and the options that were set.

    `model` is a digest of the segmenter's code and model files.
    """

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)
    model: str = ""


@dataclass(frozen=True)
class NamedLayer:
    """Someone else's work, kept beside one's own, with their review state, notes and tags.

    `annotated` gives the stretches that the marks speak for, if not the whole recording.
    `unchecked` holds the spans of the proposals among them that their author had not accepted.
    """

    marks: Marks = field(default_factory=Marks)
    annotated: tuple[Span, ...] | None = None
    review: str = ""
    annotator: str = ""
    notes: str = ""
    tags: frozenset[Tag] = frozenset()
    blind: bool = False
    unchecked: tuple[Span, ...] = ()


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


def _dump_tags(tags: Iterable[Tag]) -> list[dict[str, object]]:
    return [{name: value for name, value in vars(tag).items() if value} for tag in sorted(tags)]


def _parse_tags(fields: dict[str, Any], name: str) -> frozenset[Tag]:
    return frozenset(
        Tag(
            item["name"],
            item["value"],
            annotator=field_of(item, "annotator", str, ""),
            confirmed=field_of(item, "confirmed", bool, default=False),
        )
        for item in field_of(fields, name, list, [])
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
    cleared, unchecked, settled = (_parse_spans(fields, f"{name}_s") for name in _MANUAL_SPANS)
    return Manual(
        parse_marks(fields["marks"]),
        frozenset(cleared),
        frozenset(unchecked),
        frozenset(settled),
        frozenset(by_name(_parse_tags(fields, "tags")).values()),
        _parse_tags(fields, "declined"),
        field_of(fields, "blind", bool, default=False),
    )


def _dump_manual(manual: Manual) -> dict[str, object]:
    spans = {f"{name}_s": sorted(getattr(manual, name)) for name in _MANUAL_SPANS}
    tags = {"tags": _dump_tags(manual.tags), "declined": _dump_tags(manual.declined)}
    return {"blind": manual.blind, **tags, "marks": dump_marks(manual.marks), **spans}


def _parse_layer(fields: dict[str, Any]) -> NamedLayer:
    review, annotator, notes = (
        field_of(fields, name, str, "") for name in ("review", "annotator", "notes")
    )
    return NamedLayer(
        parse_marks(fields["marks"]),
        None if fields.get("annotated_s") is None else _parse_spans(fields, "annotated_s"),
        review,
        annotator,
        notes,
        _parse_tags(fields, "tags"),
        field_of(fields, "blind", bool, default=False),
        _parse_spans(fields, "unchecked_s"),
    )


def _dump_layer(layer: NamedLayer) -> dict[str, object]:
    return {
        "review": layer.review,
        "annotator": layer.annotator,
        "notes": layer.notes,
        "blind": layer.blind,
        "tags": _dump_tags(layer.tags),
        "marks": dump_marks(layer.marks),
        "unchecked_s": list(layer.unchecked),
        "annotated_s": None if layer.annotated is None else list(layer.annotated),
    }


def _parse_auto(fields: dict[str, Any]) -> Proposal | None:
    method, options = field_of(fields, "method", str, ""), field_of(fields, "options", dict, {})
    return Proposal(
        method, options, parse_marks(fields["marks"]), field_of(fields, "model", str, "")
    )


def _dump_auto(proposal: Proposal | None) -> dict[str, object]:
    proposal = proposal or Proposal("")
    return {**vars(proposal), "marks": dump_marks(proposal.marks)}


# Each version only adds fields, and those that a file lacks read as empty.
DETAILS = Schema("hsaudio-recording", Details(), _parse_details, asdict, version=2)
MANUAL = Schema("hsaudio-manual-marks", Manual(), _parse_manual, _dump_manual, version=3)
LAYER = Schema("hsaudio-named-marks", NamedLayer(), _parse_layer, _dump_layer, version=2)
AUTO: Schema[Proposal | None] = Schema(
    "hsaudio-auto-marks", None, _parse_auto, _dump_auto, version=2
)
PARTIES: Schema[frozenset[str]] = Schema(
    "hsaudio-parties",
    frozenset(),
    lambda fields: frozenset(map(str, field_of(fields, "names", list, []))),
    lambda names: {"names": sorted(names)},
)
