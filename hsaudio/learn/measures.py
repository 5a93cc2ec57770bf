"""An analysis's columns as measures: one value for each subject, with a name and a unit."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from hsaudio.learn.groups import Grouping, first_few
from hsaudio.model import Axis, Floats, Table, UsageError

_MOST_WORDS = 6
# These say how much was measured, how surely or by whom, and nothing of the heart.
_BOOKKEEPING = re.compile(
    r"beat|(\w+_)?beats|frames|windows|stretches|sites|count|duration_s|comment|in_noise|doubt|basis"
    r"|(\w+_)?(confidence|reason|source|annotator|by|fit)|(\w+_)?(mark|span)_\w+"
)
_UNITS = {
    "bits_per_s": "bits/s",
    "db_per_octave": "dB/octave",
    "ms": "ms",
    "s": "s",
    "hz": "Hz",
    "khz": "kHz",
    "db": "dB",
    "dbfs": "dBFS",
    "bpm": "bpm",
    "percent": "%",
    "pct": "%",
    "bits": "bits",
    "cycles": "cycles",
}
_ABBREVIATION = re.compile(r"[sap][1-4]|ecg|snr|rms|sdnn|rmssd|pnn\d+|emat|ptt|as|mi")


def subject_values(
    grouping: Grouping, tables: Mapping[Path, Table], wanted: Sequence[str] = ()
) -> dict[str, Floats]:
    """Return each measure by subject: the mean of the recordings' medians, or NaN.

    Yes and no count as a share of the rows, and so does each word of a column with few.
    "unknown" is no value, or poor recordings would count as ones without the finding.
    """
    offered = _columns(tables)
    if unknown := [name for name in wanted if name not in offered]:
        raise UsageError(f"there is no column {unknown[0]!r}; there are {first_few(offered)}")
    passed_over = bookkeeping_columns(tables)
    found = {}
    for name in wanted or [name for name in offered if name not in passed_over]:
        for measure, by_path in _measures(name, tables).items():
            owned = (
                [by_path[path] for path in paths if path in by_path]
                for _, paths in grouping.subjects
            )
            found[measure] = np.array([np.mean(each) if each else np.nan for each in owned])
    return found


def bookkeeping_columns(tables: Mapping[Path, Table]) -> list[str]:
    """Return the columns that are tested only if asked for: counts, times, confidences, reasons."""
    is_timed = any(table.times_s for table in tables.values())
    return [
        name
        for name in _columns(tables)
        if _BOOKKEEPING.fullmatch(name)
        or (is_timed and name.endswith("_s") and not name.endswith("_per_s"))
    ]


def measure_axis(measure: str) -> Axis:
    """Return a measure in words with its unit: "s1_duration_ms" is "S1 duration" in "ms"."""
    name, _, word = measure.partition("=")
    suffix = next((each for each in _UNITS if name.endswith(f"_{each}")), "")
    words = name.removesuffix(f"_{suffix}").split("_")
    label = " ".join(each.upper() if _ABBREVIATION.fullmatch(each) else each for each in words)
    if suffix == "db" and not label.endswith(("level", "energy", "SNR")):
        label += " level"
    label = label[:1].upper() + label[1:]
    return Axis(f"{label} {word}", "share") if word else Axis(label, _UNITS.get(suffix, ""))


def _columns(tables: Mapping[Path, Table]) -> list[str]:
    return [*dict.fromkeys(column.name for table in tables.values() for column in table.columns)]


def _measures(name: str, tables: Mapping[Path, Table]) -> dict[str, dict[Path, float]]:
    cells = {
        path: known
        for path, table in tables.items()
        if any(column.name == name for column in table.columns)
        and (known := [cell for cell in table.column(name) if cell not in (None, "unknown")])
    }
    every = [cell for each in cells.values() for cell in each]
    if not any(isinstance(cell, str) for cell in every):
        centre = np.mean if all(isinstance(cell, bool) for cell in every) else np.median
        return {name: {path: float(centre(np.array(each, float))) for path, each in cells.items()}}
    words = sorted({*every}, key=str)
    # Of two words, the first would only repeat the second's test.
    tested = words[len(words) == 2 :] if len(words) <= _MOST_WORDS else []
    return {
        f"{name}={word}": {path: each.count(word) / len(each) for path, each in cells.items()}
        for word in tested
        if word != ""
    }
