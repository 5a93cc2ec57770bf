"""Rows without a header in which words precede the times, as in ELAN's tab-delimited text.

There a row is the tier, the participant, then the start, the end and perhaps the duration, each in
every notation that was ticked, and the annotation. The tier and the participant can be left out.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.names import is_known, split_caption
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.numbers import number
from hsaudio.formats.pairing import file_of_cell
from hsaudio.formats.sheets import Row

# Each of a start, an end and a duration is rounded to the millisecond on its own.
_ROUNDING_S = 0.0021
_TIMECODE = re.compile(r"\d\d:\d\d:\d\d[:;]\d\d")


def without_timecodes(rows: list[Row]) -> list[Row]:
    """Drop the columns of SMPTE timecodes, which count video frames at a rate that is not given."""
    last = next((row.cells for row in reversed(rows) if len(row.cells) > 1), ())
    columns = {at for at, cell in enumerate(last) if _TIMECODE.fullmatch(cell)}
    if len(columns) < 2:
        return rows
    if min(columns) == 0 or min(columns) + 1 in columns or number(last[min(columns) - 1]) is None:
        raise FormatError("its times count video frames; export them as ss.msec or msec")
    return [
        Row(line, tuple(cell for at, cell in enumerate(cells) if at not in columns))
        for line, cells in rows
    ]


def read(table: Table) -> Table | None:
    """Return the table with its roles, if its rows are laid out so."""
    start = table.columns.index["start"]
    start += start == 1 and _are_participants(table)
    if table.header or not (starts := table.numbers(start)):
        return None
    if start == 0 and not _has_two_notations(table):
        return None
    notations = next(n for n in count(1) if not _are_same(starts, table.numbers(start + n)))
    if not (ends := table.numbers(start + notations)):  # points, each of which ends at its start
        _check_no_further_times(table, start + notations)
        notations, ends = max(notations // 2, 1), starts
    end = start + notations
    durations = [later - earlier for earlier, later in zip(starts, ends, strict=True)]
    are_whole = all(map(str.isdecimal, table.cells(start)))
    is_in_ms = start > 1 and are_whole and not any(table.cells(1))
    slack = _ROUNDING_S * (1000 if is_in_ms else 1)
    has_durations = _are_same(durations, table.numbers(end + notations), slack)
    annotations = table.cells(end + notations * (1 + has_durations))
    tiers = table.cells(0) if start else [""] * len(starts)
    roles = {"start": start, "end": end}
    if table.files:
        _check_one_tier_of_sounds(table, tiers, annotations)
    elif _are_files(tiers, annotations):
        roles["recording"] = 0
    if is_in_ms:
        table = replace(table, columns=replace(table.columns, units=frozenset({"ms"})))
    if "recording" in roles and not any(annotations):
        annotations = table.cells(start - 1) if start > 1 else annotations
    return table.with_roles(**roles).with_column("name", map(_caption, tiers, annotations))


def _check_no_further_times(table: Table, at: int) -> None:
    """Refuse a spoilt cell among the times, which would make a label of the next column."""
    cells = table.cells(at)
    spoilt = [row for row, cell in zip(table.rows, cells, strict=True) if number(cell) is None]
    if len(spoilt) < len(cells) and table.numbers(at + 1):
        raise FormatError(f"line {spoilt[0].line}: column {at + 1} must be a time")


def _are_participants(table: Table) -> bool:
    """Tell numbers that stand for people, and so recur from row to row, from a tier's starts."""
    people = table.cells(1)
    is_shared = min(Counter(zip(table.cells(0), people, strict=True)).values()) > 1
    return is_shared and all(map(str.isdecimal, people)) and bool(table.numbers(3))


def _has_two_notations(table: Table) -> bool:
    """Tell a start that is given twice from a point, whose start and end are written alike."""
    is_alike = any(a == b for a, b in zip(table.cells(0), table.cells(1), strict=True))
    if is_alike or not table.numbers(3) or not any(starts := table.numbers(0)):
        return False
    return _are_same(starts, table.numbers(1))


def _check_one_tier_of_sounds(table: Table, tiers: list[str], annotations: list[str]) -> None:
    first_tiers: dict[str, str] = {}
    for row, tier, annotation in zip(table.rows, tiers, annotations, strict=True):
        file = table.files.get(row.line, "")
        if split_caption(annotation)[0] == "S1" and first_tiers.setdefault(file, tier) != tier:
            raise FormatError(
                f"the tiers {first_tiers[file][:30]!r} and {tier[:30]!r} both hold the S1 of "
                f"{file_of_cell(file).name}; export one of them"
            )


def _are_same(first: Sequence[float], other: Sequence[float], slack: float = _ROUNDING_S) -> bool:
    """Tell whether two columns give the same times, the second perhaps in milliseconds."""
    return bool(other) and any(
        all(abs(a - b / scale) < slack for a, b in zip(first, other, strict=True))
        for scale in (1, 1000)
    )


def _are_files(tiers: Sequence[str], annotations: Sequence[str]) -> bool:
    """Two tiers that each hold S1 are no one recording's marks, whatever they are called."""
    with_s1 = {t for t, a in zip(tiers, annotations, strict=True) if split_caption(a)[0] == "S1"}
    return len(with_s1) > 1 or all(is_audio_name(file_of_cell(tier)) for tier in set(tiers))


def _caption(tier: str, annotation: str) -> str:
    if not annotation:
        return tier
    return (
        f"{tier}: {annotation}"
        if split_caption(tier)[0] and not is_known(annotation)
        else annotation
    )
