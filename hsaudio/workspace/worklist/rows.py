"""A work list's rows and columns, as far as they are known yet."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hsaudio.model import Cell, Column
from hsaudio.render.cells import heading
from hsaudio.workspace.sessions.listing import RecordingEntry
from hsaudio.workspace.worklist import columns
from hsaudio.workspace.worklist.measuring import Measurement


@dataclass(eq=False)
class Row:
    """A recording. `values` lacks the cells that are still to come; None is a cell without value.

    `stamp` is that of the measurement.
    """

    entry: RecordingEntry
    name: str
    is_read: bool = False
    measurement: Measurement | None = None
    stamp: str = ""
    values: dict[str, Cell] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.gather()

    @property
    def path(self) -> Path:
        return self.entry.path

    @property
    def flaws(self) -> list[str]:
        """What is amiss with the recording, in a word or two each."""
        flaws = (
            "damaged store" * bool(self.entry.problem),
            self.measurement.flaw if self.measurement else "",
            "interrupted" * self.entry.details.interrupted,
        )
        return [flaw for flaw in flaws if flaw]

    def gather(self) -> None:
        """Bring `values` up to date with the other fields."""
        entry, details = self.entry, self.entry.details
        values = dict(self.measurement.values) if self.measurement else {}
        values[columns.RECORDING.name] = self.name
        values[columns.SUBJECT.name] = entry.subject
        values[columns.SITE.name] = entry.site or ""
        if self.is_read:
            values[columns.REVIEW.name] = details.review
            values[columns.RECORDED.name] = details.recorded_at[:16].replace("T", " ")
            values[columns.ANNOTATOR.name] = details.annotator
            values[columns.NOTES.name] = details.notes
            if flaws := self.flaws:
                found = str(values.get(columns.FINDINGS.name) or "")
                values[columns.FINDINGS.name] = ", ".join(filter(None, [*flaws, found]))
        self.values = values


class WorkList:
    """The rows by path, in the order given, each named from `folder` on."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows: dict[Path, Row] = {}
        self.columns = {each.name: each for each in (*columns.STORED, *columns.MEASURED)}

    def set_paths(self, paths: Sequence[Path]) -> None:
        """List these recordings, keeping what is known of those that were listed before."""
        start = os.path.join(self.folder, "")  # noqa: PTH118  (relative_to is ten times slower)
        self.rows = {
            path: self.rows.get(path) or Row(RecordingEntry(path), str(path).removeprefix(start))
            for path in paths
        }

    def set_measurement(self, row: Row, measurement: Measurement, stamp: str) -> None:
        """Give a row its cells, and the list any columns that it lacked."""
        row.measurement, row.stamp = measurement, stamp
        for column in measurement.columns:
            self.columns.setdefault(column.name, column)

    def column_called(self, text: str) -> Column | None:
        """Return the column with this name, else with this heading."""
        wanted = as_word(text)
        by_heading = {as_word(heading(each)): each for each in reversed(self.columns.values())}
        by_name = {as_word(name): each for name, each in self.columns.items()}
        return by_name.get(wanted) or by_heading.get(wanted)


def as_word(text: str) -> str:
    """Return text as one word of a filter: "Too short" gives "too_short"."""
    return "_".join(text.casefold().replace(",", " ").split())


def shared_folder(paths: Sequence[Path]) -> Path:
    """Return the deepest folder that holds all the paths."""
    try:
        return Path(os.path.commonpath(list({path.parent for path in paths})))
    except ValueError:  # on several drives, or some relative and some not
        return Path()
