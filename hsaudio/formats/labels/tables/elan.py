"""Rows without a header in which words precede the times, as in ELAN's tab-delimited text.

There a row is the tier, the participant, then the start, the end and perhaps the duration, each in
every notation that was ticked, and the annotation.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from hsaudio.formats.audio import is_audio_name
from hsaudio.formats.labels.names import is_known, split_caption
from hsaudio.formats.labels.tables.table import Table
from hsaudio.formats.pairing import file_of_cell

# Each of a start, an end and a duration is rounded to the millisecond on its own.
_ROUNDING_S = 0.0021


def read(table: Table) -> Table | None:
    """Return the table with its roles, if its rows are laid out so."""
    start = table.columns.index["start"]
    if table.header or start == 0 or not (starts := table.numbers(start)):
        return None
    notations = next(n for n in count(1) if not _are_same(starts, table.numbers(start + n)))
    if not (ends := table.numbers(start + notations)):  # points, each of which ends at its start
        notations, ends = max(notations // 2, 1), starts
    end = start + notations
    durations = [later - earlier for earlier, later in zip(starts, ends, strict=True)]
    are_whole = all(map(str.isdecimal, table.cells(start)))
    is_in_ms = start > 1 and are_whole and not any(table.cells(1))
    slack = _ROUNDING_S * (1000 if is_in_ms else 1)
    has_durations = _are_same(durations, table.numbers(end + notations), slack)
    annotations, tiers = table.cells(end + notations * (1 + has_durations)), table.cells(0)
    roles = {"start": start, "end": end} | (
        {"recording": 0} if _are_files(tiers, annotations) else {}
    )
    if is_in_ms:
        table = replace(table, columns=replace(table.columns, units=frozenset({"ms"})))
    if "recording" in roles and not any(annotations):
        annotations = table.cells(start - 1) if start > 1 else annotations
    return table.with_roles(**roles).with_column("name", map(_caption, tiers, annotations))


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
