"""Label Studio's exports of audio regions: JSON, JSON-MIN, CSV and TSV, for one task or many."""

import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.files import FormatError, counted
from hsaudio.formats.labels.entries import Entry, Parsed, check_count, unmarked
from hsaudio.formats.labels.names import is_known
from hsaudio.formats.pairing import file_of_cell
from hsaudio.formats.sheets import SAMPLE_CHARACTERS, parse_sheet

_Task = dict[str, Any]
# An upload is stored under its own name, after eight hexadecimal digits.
_UPLOADED = re.compile(r".*(?:^|/)upload/(?:\d+/)?([0-9a-f]{8})-")
_SERVED = re.compile(r".*\?d=|\?.*")


def recognises(text: str) -> bool:
    """Tell whether text is a sheet with a list of regions in a cell."""
    return bool(re.search(r'"\[\s*\{[^{}]{0,200}""start""\s*:', text[:SAMPLE_CHARACTERS]))


def parse(text: str) -> Parsed:
    """Return the entries of a CSV or TSV export, whose rows are the tasks of JSON-MIN."""
    check_count(text.count("{"), "objects")
    sheet = parse_sheet(text, ("annotation_id", "audio", "id"))
    tasks = [dict(zip(sheet.header, map(_decoded, row.cells), strict=True)) for row in sheet.rows]
    return parse_tasks(tasks)


def are_tasks(items: list[_Task]) -> bool:
    """Tell whether JSON objects are tasks, whole or minimal."""
    return any("annotations" in item or any(map(_are_regions, item.values())) for item in items)


def parse_tasks(tasks: list[_Task]) -> Parsed:
    """Return each task's regions. Of several annotations the ground truth counts, else the last."""
    chosen: dict[str, list[Entry]] = {}
    passed_over = 0
    uploads: dict[str, set[str]] = {}
    try:
        for number, task in enumerate(tasks, 1):  # noqa: B007
            name, upload = _recording(task)
            uploads.setdefault(name, set()).add(upload)
        for number, task in enumerate(tasks, 1):
            place, (recording, upload) = f"task {number}", _recording(task)
            if len(uploads[recording]) > 1:  # files of one name, from different folders
                recording = f"{upload}/{recording}"
            annotations = _annotations(task)
            key = recording or (f"task {task.get('id', number)}" if len(tasks) > 1 else "")
            passed_over += max(len(annotations) - 1, 0) + (key in chosen)
            regions = annotations[-1] if annotations else []
            chosen[key] = list(_entries(place, key, regions)) or [unmarked(place, key)]
    except (TypeError, ValueError, KeyError, AttributeError) as error:
        raise FormatError(f"task {number} is not as Label Studio exports audio regions") from error
    note = f"took one annotation of each task, and left out {counted(passed_over, 'other')}"
    entries = [entry for entries in chosen.values() for entry in entries]
    return Parsed(entries, notes=(note,) if passed_over else ())


def _decoded(cell: str) -> object:
    try:
        return json.loads(cell) if cell.startswith("[") else cell
    except (ValueError, RecursionError) as error:
        raise FormatError(f"damaged JSON in a cell: {error}") from error


def _are_regions(value: object) -> bool:
    first = value[0] if isinstance(value, list) and value else None
    return isinstance(first, dict) and {"start", "end", "labels"} <= first.keys()


def _recording(task: _Task) -> tuple[str, str]:
    """Return the name of a task's audio file, and the digits that its upload was given."""
    texts = [value for value in task.get("data", task).values() if isinstance(value, str)]
    paths = (unquote(_SERVED.sub("", text[:1000])) for text in texts)
    path = next((path for path in paths if is_audio_name(file_of_cell(path))), "")
    upload = _UPLOADED.match(path)
    return (path[upload.end() :], upload[1]) if upload else (path, "")


def _annotations(task: _Task) -> list[list[dict[str, Any]]]:
    """Return the regions of each annotation that was not skipped, the most trusted last."""
    if "annotations" not in task:
        return [[region for value in task.values() if _are_regions(value) for region in value]]
    kept = [each for each in task["annotations"] if not each.get("was_cancelled")]
    kept.sort(key=lambda each: bool(each.get("ground_truth")))
    return [_regions(each["result"]) for each in kept]


def _regions(results: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A region's labels, its text and its choices are separate results, which share an id."""
    regions: dict[object, dict[str, Any]] = {}
    for number, result in enumerate(results):
        if "start" in (value := result.get("value", {})):
            key = result.get("id", number), value["start"], value["end"]
            regions.setdefault(key, {}).update(value)
    return list(regions.values())


def _entries(place: str, recording: str, regions: list[dict[str, Any]]) -> Iterator[Entry]:
    for region in regions:
        labels, *remarks = (_texts(region.get(key)) for key in ("labels", "text", "choices"))
        known = [label for label in labels if is_known(label)]
        others = [label for label in labels if label not in known]
        words = [*(others if known else ()), *remarks[0], *remarks[1]]
        start, end = float(region["start"]), float(region["end"])
        for name in known or [", ".join(others)]:
            yield Entry(place, start, end, name, ", ".join(words), recording=recording)


def _texts(value: object) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value]) if each]
