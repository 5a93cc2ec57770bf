"""All that is stored about one recording, but for its sound: details and two layers of marks."""

import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, get_args

from hsaudio.model import SITES, Mark, Marks, Site
from hsaudio.model.layers import Manual
from hsaudio.store.json_file import JsonFile, Schema, field_of

Review = Literal["new", "started", "done", "skipped"]
REVIEWS: tuple[Review, ...] = get_args(Review)


@dataclass(frozen=True, kw_only=True)
class Details:
    """How a recording was made, and how far its review is. `recorded_at` is ISO 8601."""

    site: Site | None = None
    device: str = ""
    recorded_at: str = ""
    interrupted: bool = False
    dropouts: int = 0
    notes: str = ""
    review: Review = "new"

    def __post_init__(self) -> None:
        if self.site not in (*SITES, None) or self.review not in REVIEWS:
            raise ValueError(f"unknown site {self.site!r} or review state {self.review!r}")


@dataclass(frozen=True)
class Proposal:
    """The auto layer: a segmenter's marks, with its name and the options that were set."""

    method: str
    options: Mapping[str, Any] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)


@dataclass(frozen=True)
class Record:
    """A folder of three files, so that damage to one leaves the others."""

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

    def copy_to(self, other: "Record") -> None:
        """Make another record, which does not exist yet, a copy of this one if there is one."""
        if self.folder.is_dir():
            other.folder.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(prefix=".", dir=other.folder.parent) as drafts:
                hidden = shutil.ignore_patterns(".*")
                draft = shutil.copytree(self.folder, Path(drafts, "record"), ignore=hidden)
                draft.rename(other.folder)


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
        )
        for item in items
    )


def _parse_details(fields: dict[str, Any]) -> Details:
    blank = asdict(Details())
    del blank["site"]
    given = {name: field_of(fields, name, type(value), value) for name, value in blank.items()}
    return Details(site=fields.get("site"), **given)


def _parse_manual(fields: dict[str, Any]) -> Manual:
    cleared = field_of(fields, "cleared_s", list, [])
    spans = (Mark(start_s, end_s, "note") for start_s, end_s in cleared)  # checks the times
    return Manual(
        parse_marks(fields["marks"]), frozenset((span.start_s, span.end_s) for span in spans)
    )


def _dump_manual(manual: Manual) -> dict[str, object]:
    return {"marks": dump_marks(manual.marks), "cleared_s": sorted(manual.cleared)}


def _parse_auto(fields: dict[str, Any]) -> Proposal | None:
    method, options = field_of(fields, "method", str, ""), field_of(fields, "options", dict, {})
    return Proposal(method, options, parse_marks(fields["marks"]))


def _dump_auto(proposal: Proposal | None) -> dict[str, object]:
    proposal = proposal or Proposal("")
    return {**vars(proposal), "marks": dump_marks(proposal.marks)}


_DETAILS = Schema("hsaudio-recording", Details(), _parse_details, asdict)
_MANUAL = Schema("hsaudio-manual-marks", Manual(), _parse_manual, _dump_manual)
_AUTO: Schema[Proposal | None] = Schema("hsaudio-auto-marks", None, _parse_auto, _dump_auto)
