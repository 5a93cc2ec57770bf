"""The MATLAB state files of the PhysioNet/CinC Challenge 2016.

Each holds one cell array, whose rows give the sample at which a state begins and the state's name.
"""

from collections.abc import Iterator
from itertools import islice

from hsaudio.formats import matlab
from hsaudio.formats.files import FormatError, counted
from hsaudio.formats.labels.entries import Entry, Parsed, check_count
from hsaudio.formats.text import TEXT_LIMIT

# As their authors corrected them, and as Springer's segmenter left them.
ENDINGS = ("_StateAns.mat", "_StateAns0.mat", ".mat")

_RATE_HZ = 2000
# The corrected files bracket each stretch that is too noisy for its states to be trusted.
_NOISE_OPENS, _NOISE_CLOSES = "(N", "N)"
_NAMES = {_NOISE_OPENS: "noise", _NOISE_CLOSES: "unknown"}
_NOT_STATES = "not a PhysioNet 2016 state file, or a damaged one"


def recognises(data: bytes) -> bool:
    """Tell whether bytes are a MAT-file."""
    return matlab.recognises(data)


def parse(data: bytes, duration_s: float | None) -> Parsed:
    """Return a span per state. The last one has no end in the file, and runs to `duration_s`."""
    with matlab.refusing_damage(_NOT_STATES):
        (states,) = islice(matlab.variables(data, *TEXT_LIMIT), 1)
        listed = _state_rows(states)
    rows = list(_outside_noise(listed))
    doubtful = counted(len(listed) - len(rows), "state")
    starts_s = [max(sample - 1, 0) / _RATE_HZ for sample, _ in rows]
    ends_s = [*starts_s[1:], max(starts_s[-1], duration_s or 0)]
    return Parsed(
        [
            Entry(f"row {index + 1}", starts_s[index], ends_s[index], _NAMES.get(name, name))
            for index, (_, name) in enumerate(rows)
        ],
        notes=(f"left out {doubtful} within noise",) if len(rows) < len(listed) else (),
    )


def _outside_noise(rows: list[tuple[float, str]]) -> Iterator[tuple[float, str]]:
    is_noisy = False
    for sample, name in rows:
        if not is_noisy or name == _NOISE_CLOSES:
            is_noisy = name == _NOISE_OPENS
            yield sample, name


def _state_rows(states: matlab.Array) -> list[tuple[float, str]]:
    count, width = states.shape
    if (states.kind, width) != ("cells", 2) or not count:
        raise FormatError(_NOT_STATES)
    check_count(count, "rows")
    values = [_single_value(cell) for cell in islice(states.members(), 2 * count)]
    return [(float(values[row]), str(values[count + row]).strip()) for row in range(count)]


def _single_value(cell: matlab.Array) -> float | str:
    if cell.kind == "cells":
        (inner,) = islice(cell.members(), 1)
        return _single_value(inner)
    return cell.text() if cell.kind == "text" else float(cell.numbers().flat[0])
