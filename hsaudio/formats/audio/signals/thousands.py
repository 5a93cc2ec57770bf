"""Columns in which "1.200" or "1,200" means twelve hundred."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from hsaudio.formats.files import FormatError
from hsaudio.formats.numbers import doubtful_thousands
from hsaudio.model import Floats

_MAY_BE_GROUPED = re.compile(r"\d{1,3}|[1-9]\d{0,2}[.,]\d{3}")


def ungrouped(
    columns: Mapping[int, Floats], first_cells: Mapping[int, Sequence[str]]
) -> dict[int, Floats]:
    """Return columns that were read as decimals at their true size, or raise FormatError.

    `first_cells` has the text of their first values, without minus signs.
    """
    suspects = [at for at in columns if all(map(_MAY_BE_GROUPED.fullmatch, first_cells[at]))]
    decimal_signs = _signs([c for at in columns if at not in suspects for c in first_cells[at]])
    mended = dict(columns)
    for at in columns:
        if cell := doubtful_thousands(first_cells[at]):
            raise _doubt(cell)
    for at in suspects:
        sizes = np.abs(columns[at][np.isfinite(columns[at])])
        is_whole = sizes % 1 == 0
        fractions = sizes[~is_whole]
        if not fractions.size or fractions.min() < 1 or sizes.max() >= 1000:
            continue
        # A quiet opening hides it from the first lines: only the small numbers have fractions.
        if fractions.max() < 100 and len(np.unique(sizes[sizes >= 100])) > 1:
            raise _doubt(f"{fractions[0]:.3f}")
        own_signs = _signs(first_cells[at])
        if own_signs and decimal_signs and not own_signs & decimal_signs:
            mended[at] = np.round(1000 * columns[at])
    return mended


def _signs(cells: Sequence[str]) -> set[str]:
    return set("".join(cells)) & {".", ","}


def _doubt(cell: str) -> FormatError:
    return FormatError(f"{cell} may mean thousands or a fraction; save it without grouping")
