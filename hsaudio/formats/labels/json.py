"""JSON: hsaudio's own format, which holds everything about a mark, and others' lists of marks."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels import label_studio
from hsaudio.formats.labels.entries import Entry, Handover, Parsed, check_count
from hsaudio.formats.labels.format import LabelFormat, Written
from hsaudio.formats.labels.tables.columns import from_header
from hsaudio.formats.numbers import number
from hsaudio.model import Mark, Marks
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag, by_name

_VERSION = 1
_SPANS = ("cleared", "unchecked")


def recognises(text: str) -> bool:
    """Tell whether text opens a JSON object, or a list of them."""
    return bool(re.match(r"\s*(\{|\[\s*[]{])", text))


def parse(text: str) -> Parsed:
    """Return the entries of our own document, or of a bare list of marks under usual names."""
    check_count(text.count("{"), "objects")
    try:
        document = json.loads(text, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"damaged JSON: {error}") from error
    length, digest = _of_the_recording(document)
    document, handover, unit = _unwrapped(document)
    if not isinstance(document, list) or not all(isinstance(item, dict) for item in document):
        raise FormatError('no labels found: expected a list of objects under "marks"')
    if not document:
        return Parsed([], handover=handover, sha256=digest)
    if label_studio.are_tasks(document):
        return label_studio.parse_tasks(document)
    keys = list(dict.fromkeys(key for item in document for key in item))
    if not keys or not (columns := from_header(keys)):
        raise FormatError('no labels found: expected "start_s", "end_s" and "label" in each mark')
    if "name" not in columns.index and len(columns.spare) == 1:
        columns = replace(columns, index=columns.index | {"name": min(columns.spare)}, spare={})
    entries = [
        _entry(f"mark {number}", {role: item.get(keys[at]) for role, at in columns.index.items()})
        for number, item in enumerate(document, 1)
    ]
    unit = columns.time_unit or unit
    return Parsed(entries, unit, columns.notes, handover, length if unit == "s" else None, digest)


def stated_sha256(content: bytes) -> str:
    """Return the digest of the recording that a document is about, without parsing all of it."""
    found = re.search(rb'"sha256"\s*:\s*"([0-9a-fA-F]{64})"', content)
    return found[1].decode().lower() if found else ""


def _of_the_recording(document: object) -> tuple[float | None, str]:
    fields = document if isinstance(document, dict) else {}
    length, digest = fields.get("duration_s"), fields.get("sha256")
    return (
        length if isinstance(length, float) else None,
        digest.lower() if isinstance(digest, str) else "",
    )


def _unwrapped(document: object) -> tuple[object, Handover, str | None]:
    """Return a document's list, what it says of the whole recording, and its unit of time."""
    if not isinstance(document, dict):
        return document, Handover(), None
    if "event_annotation" in document:  # SPRSound
        verdict = document.get("record_annotation") or document.get("recording_annotation") or ""
        return document["event_annotation"], Handover(notes=str(verdict)), "ms"
    if {"data", "annotations"} <= document.keys():  # one of Label Studio's tasks
        return [document], Handover(), None
    version = document.get("version", _VERSION)
    if isinstance(version, float) and version > _VERSION:
        raise FormatError(f"format version {version:g} needs a newer hsaudio")
    return document.get("marks"), _handover(document), None


def _handover(document: dict[str, Any]) -> Handover:
    texts = (document.get(name) for name in ("review", "annotator", "notes"))
    review, annotator, notes = (text if isinstance(text, str) else "" for text in texts)
    cleared, unchecked = (_spans(document, name) for name in _SPANS)
    tags, blind = _tags(document), document.get("blind") is True
    return Handover(review, annotator, notes, cleared, unchecked, tags, blind)


def _tags(document: dict[str, Any]) -> tuple[Tag, ...]:
    items = document.get("tags")
    if not ("version" in document and items):  # other tools have tags of other kinds
        return ()
    try:
        tags = [
            Tag(
                item["name"],
                item["value"],
                annotator=str(item.get("annotator") or ""),
                confirmed=item.get("confirmed") is True,
            )
            for item in items
        ]
    except (TypeError, KeyError, ValueError) as error:
        raise FormatError('"tags" must be a list of objects with "name" and "value"') from error
    return tuple(by_name(tags).values())


def _spans(document: dict[str, Any], name: str) -> tuple[Span, ...]:
    try:
        return tuple(Mark(start, end, "note").span for start, end in document.get(f"{name}_s", ()))
    except (TypeError, ValueError) as error:
        raise FormatError(f'"{name}_s" must be a list of [start, end]') from error


def _entry(place: str, values: dict[str, object]) -> Entry:
    def numeric(role: str) -> float | None:
        value = values.get(role)
        if value is None or isinstance(value, float):
            return value
        if isinstance(value, str) and (written := number(value)) is not None:
            return written
        raise FormatError(f"{place}: the {role} must be a number")

    def text(role: str) -> str:
        value = values.get(role)
        return f"{value:g}" if isinstance(value, float) else str(value or "")

    start, end = numeric("start"), numeric("end")
    if start is None:
        raise FormatError(f"{place} has no start")
    end = start + (numeric("duration") or 0) if end is None else end
    return Entry(
        place,
        start,
        end,
        text("name"),
        text("text"),
        numeric("confidence"),
        text("source"),
        text("annotator"),
        text("recording"),
    )


def write(
    marks: Marks, duration_s: float, handover: Handover | None = None, sha256: str = ""
) -> Written:
    """Return the document, with the review's fields if there is a `handover`."""
    document: dict[str, object] = {"version": _VERSION, "duration_s": duration_s}
    if sha256:
        document["sha256"] = sha256
    if handover is not None:
        document |= asdict(handover)
        document |= {f"{name}_s": document.pop(name) for name in _SPANS}
    return json.dumps(document | {"marks": list(map(asdict, marks))}, indent=2) + "\n", ()


def with_provenance(text: str, provenance: Mapping[str, object]) -> str:
    """Return a document that `write` gave, with what its marks were made from."""
    return json.dumps(json.loads(text) | {"provenance": provenance}, indent=2) + "\n"


FORMAT = LabelFormat(".json", write)
