"""The head of a page of several recordings: their rows as one table, and a glimpse of each."""

from collections.abc import Sequence

from hsaudio.model import Cell, Column, Table
from hsaudio.render.web.content import Entry, Exhibit

_GLIMPSE_S, _BEFORE_S1_S = 2.5, 0.15


def overview(entries: Sequence[Entry]) -> Table:
    """Return a row for each entry, without the columns that are empty in all.

    The columns go by their full names: here is room for them.
    """
    columns = {column.name: column for entry in entries for column in entry.row.columns}
    records = [next(iter(entry.row.records()), {}) for entry in entries]
    filled = [name for name in columns if any(row.get(name) not in (None, "") for row in records)]
    rows = [[record.get(name) for name in filled] for record in records]
    return Table("Overview", [Column(name, columns[name].decimals) for name in filled], rows)


def index(entries: Sequence[Entry]) -> Table:
    """Return the overview, led by each entry's name and, where known, its subject and site."""
    measured = overview(entries)
    leading: dict[str, list[Cell]] = {
        "recording": [entry.name for entry in entries],
        "subject": [entry.subject or None for entry in entries],
        "site": [entry.site for entry in entries],
    }
    columns = {
        Column(f" {name}", heading=name): cells for name, cells in leading.items() if any(cells)
    }
    rows = [(*lead, *row) for *lead, row in zip(*columns.values(), measured.rows, strict=True)]
    return Table("Recordings", [*columns, *measured.columns], rows)


def glimpse(exhibit: Exhibit) -> tuple[float, float]:
    """Return the start and length of a few beats from the middle, away from the hand's noises."""
    length_s = min(_GLIMPSE_S, exhibit.duration_s)
    beats = [beat for beat in exhibit.marks.beats() if not beat.in_noise]
    start_s = beats[len(beats) // 2].start_s - _BEFORE_S1_S if beats else exhibit.duration_s / 2
    return min(max(start_s, 0), exhibit.duration_s - length_s), length_s
