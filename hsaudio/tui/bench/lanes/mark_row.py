"""One line of cells for some marks: their names where there is room, and their gist where not."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
from rich.style import Style

from hsaudio.model import Mark
from hsaudio.render.look import Look
from hsaudio.workspace.viewing.view import View

Row = tuple[list[str], list[Style]]
_CROWDED_COLUMN_S = 0.08
_LONG_S = 0.5
_SIGNS_APART = 8  # columns


class Named(NamedTuple):
    """A mark, what to call it, and a sign such as `?` that matters more than the name."""

    mark: Mark
    name: str
    sign: str
    style: Style


def spaced(columns: Iterable[int]) -> set[int]:
    """Return those of some columns that get a sign, so that a crowd of signs hides nothing."""
    kept: list[int] = []
    for column in sorted(columns):
        if not kept or column - kept[-1] >= _SIGNS_APART:
            kept.append(column)
    return set(kept)


def named_row(entries: Iterable[Named], view: View, look: Look) -> Row:
    """Return each mark as a line along its span, with its name on it. No name covers another."""
    cells, styles = [" "] * view.columns, [look.style()] * view.columns
    spans = [(each, view.columns_of(*each.mark.span)) for each in entries]
    spans = [(each, span) for each, span in spans if span.start < span.stop]
    if view.column_s > _CROWDED_COLUMN_S:
        spans = _with_signs_spaced(spans)
    # The longest go first, so that a murmur's line does not cover the sounds within it.
    for each, span in sorted(spans, key=lambda pair: -pair[0].mark.duration_s):
        width = span.stop - span.start
        if width > len(each.name + each.sign) + 1 or not _is_sound(each):
            cells[span], styles[span] = [look.pick("─", "-")] * width, [each.style] * width
    is_free = [True] * view.columns
    for each, span in sorted(spans, key=lambda pair: _turn(pair[0])):
        for text in _spellings(each, span.stop - span.start, view):
            if (first := _place(len(text), each, span, is_free, view)) is not None:
                taken = slice(first, first + len(text))
                cells[taken], styles[taken] = text, [each.style] * len(text)
                is_free[taken] = [False] * len(text)
                break
    return cells, styles


def _with_signs_spaced(spans: list[tuple[Named, slice]]) -> list[tuple[Named, slice]]:
    """Take the sign from a mark that closely follows one with the same sign. Its colour stays."""
    by_place = {(each.sign, span.start): each for each, span in spans if each.sign}
    signed = {
        by_place[sign, column].mark
        for sign in {sign for sign, _ in by_place}
        for column in spaced(column for other, column in by_place if other == sign)
    }
    return [
        (each if each.mark in signed or not each.name else each._replace(sign=""), span)
        for each, span in spans
    ]


def _is_sound(entry: Named) -> bool:
    return entry.mark.label in ("S1", "S2")


def _turn(entry: Named) -> tuple[bool, bool, float]:
    return not _is_sound(entry), not entry.sign, entry.mark.duration_s


def _spellings(entry: Named, width: int, view: View) -> list[str]:
    """Return the ways to write a mark, the fullest first."""
    name, sign = entry.name, entry.sign
    initial = name[-1:] if name.startswith("S") else name[:1]
    is_crowded = view.column_s > _CROWDED_COLUMN_S and name.startswith("S")
    fits = len(name) <= max(width - 2, 3) and not is_crowded
    with_sign = [initial + sign] * (view.column_s <= 2 * _CROWDED_COLUMN_S)
    return [text for text in (*[name + sign] * fits, *with_sign, sign or initial) if text]


def _place(length: int, entry: Named, span: slice, is_free: list[bool], view: View) -> int | None:
    """Return where a name starts: mid-mark or, for a long mark, in its widest free stretch."""
    if span.stop - span.start <= length + 1:
        first = view.column_of(entry.mark.centre_s - (length - 1) * view.column_s / 2)
        first = max(min(first, view.columns - length), 0)
        # A note is often about a sound, whose name then has its place: it goes beside that.
        shifts = (0, 1, -1, 2, -2) if entry.mark.label == "note" else (0,)
        starts = (first + shift for shift in shifts if first + shift >= 0)
        return next((at for at in starts if is_free[at : at + length] == [True] * length), None)
    runs = groupby(range(span.start, span.stop), key=is_free.__getitem__)
    widest = max((list(run) for free, run in runs if free), key=len, default=[])
    return widest[(len(widest) - length) // 2] if len(widest) >= length else None


class Gist:
    """Marks too close together to be named: a dot for each beat, and whatever stands out.

    It is made once for a whole recording, so that an hour is drawn as quickly as a minute.
    """

    def __init__(self, entries: Iterable[Named], look: Look) -> None:
        entries, self._look = list(entries), look
        self._long = [each for each in entries if each.mark.duration_s >= _LONG_S]
        dots = [each for each in entries if each.sign or each.mark.label in ("S1", "note")]
        # Of those that share a column, the last is drawn.
        self._dots = sorted(
            dots, key=lambda each: (not _is_sound(each), each.sign == "!", each.sign)
        )
        self._centres_s = np.array([each.mark.centre_s for each in self._dots])

    def row(self, view: View) -> Row:
        """Return the cells for the stretch on screen."""
        long = (each for each in self._long if each.mark.duration_s >= view.column_s)
        cells, styles = named_row(long, view, self._look)
        columns = (self._centres_s // view.column_s).astype(int) - view.first_column
        (shown,) = np.nonzero((columns >= 0) & (columns < view.columns))
        last = np.full(view.columns, -1)
        np.maximum.at(last, columns[shown], shown)
        dots = {column: self._dots[last[column]] for column in np.flatnonzero(last >= 0).tolist()}
        signed = {
            column
            for sign in {dot.sign for dot in dots.values()}
            for column in spaced(column for column, dot in dots.items() if dot.sign == sign)
        }
        for column, dot in dots.items():
            if not cells[column].isalpha():
                plain = dot.name if dot.mark.label == "note" else self._look.pick("•", ".")
                cells[column] = dot.sign if dot.sign and column in signed else plain
                styles[column] = dot.style
        return cells, styles
