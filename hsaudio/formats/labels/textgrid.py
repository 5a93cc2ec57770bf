"""Praat's TextGrid, in its long and short text layouts.

The reader is our own because praatio takes only a path, in UTF-8 or UTF-16, and has no limits.
"""

import re
from collections.abc import Iterator

from hsaudio.formats.files import FormatError
from hsaudio.formats.labels.entries import Entry, Parsed, check_count
from hsaudio.formats.labels.format import LabelFormat, Written
from hsaudio.formats.labels.names import caption, gap_named, label_named, split_caption
from hsaudio.formats.text import visible
from hsaudio.model import Mark, Marks

# Both layouts are one series of quoted strings and free-standing numbers. The long one puts
# words between them, which Praat itself skips, as it does comments after "!".
_TOKEN = re.compile(
    r'"(?P<string>(?:[^"]++|"")*+)"'
    r"|(?<![^\s=])(?P<number>[-+]?(?:[0-9]++[.,]?|[.,][0-9])[0-9]*+(?:[eE][-+]?[0-9]++)?)(?!\S)"
    r"|![^\n]*"
)


def recognises(text: str) -> bool:
    """Tell whether text is a file of Praat's."""
    return "ootextfile" in text[:200].lower()


def parse(text: str) -> Parsed:
    """Return the labelled intervals and points of every tier.

    On a tier that is named after a label, such as "murmur", other captions are that label's text.
    """
    check_count(text.count('"') // 2, "items")
    tokens = _Tokens(text)
    tokens.string()
    if tokens.string().lower() != "textgrid":
        raise FormatError("a Praat file, but not a TextGrid")
    _, length = tokens.number(), tokens.number()
    tier_count = 0 if "<absent>" in text[:300] else tokens.count()
    return Parsed([entry for _ in range(tier_count) for entry in _read_tier(tokens)], length=length)


class _Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self._found = (found for found in _TOKEN.finditer(text) if found.lastgroup)

    def string(self) -> str:
        return self._next("string").replace('""', '"').strip()

    def number(self) -> float:
        return float(self._next("number").replace(",", "."))

    def count(self) -> int:
        return int(min(max(self.number(), 0), len(self._text)))

    def _next(self, kind: str) -> str:
        found = next(self._found, None)
        if found is None:
            raise FormatError("the TextGrid ends early")
        if found.lastgroup != kind:
            line = self._text.count("\n", 0, found.start()) + 1
            raise FormatError(f"line {line}: expected a {kind}, not {found[0][:30]!r}")
        return found[kind]


def _read_tier(tokens: _Tokens) -> Iterator[Entry]:
    has_spans, tier = tokens.string().lower() == "intervaltier", tokens.string()
    tokens.number(), tokens.number()
    for number in range(1, tokens.count() + 1):
        start = tokens.number()
        end = tokens.number() if has_spans else start
        name, place = tokens.string(), f"item {number} of tier {tier[:30]!r}"
        if has_spans and not name:
            continue
        if label_named(tier) and not split_caption(name)[0] and gap_named(name) is None:
            yield Entry(place, start, end, tier, name)
        else:
            yield Entry(place, start, end, name)


def _write(marks: Marks, duration_s: float) -> Written:
    end_s = max([duration_s, *(mark.end_s for mark in marks)])
    tiers = _tiers(marks)
    lines = [
        *('File type = "ooTextFile"', 'Object class = "TextGrid"', ""),
        *("xmin = 0", f"xmax = {end_s:.6f}", "tiers? <exists>", f"size = {len(tiers)}", "item []:"),
    ]
    for number, (name, tier) in enumerate(tiers.items(), 1):
        lines.append(f"    item [{number}]:")
        lines += (f"        {line}" for line in _tier_lines(name, tier, end_s))
    is_changed = any(visible(mark.text) != mark.text for mark in marks)
    notes = ("control characters in the text are spelt out",) if is_changed else ()
    return "\n".join(lines) + "\n", notes


def _tiers(marks: Marks) -> dict[str, list[Mark]]:
    """Spread marks over tiers, since one holds either spans or points, and none that overlap."""
    tiers: dict[str, list[Mark]] = {"sounds": []}
    for mark in marks:
        family = "sounds" if mark.label in ("S1", "S2") else "events"
        name = first = family if mark.duration_s else f"{family}-points"
        number = 1
        while (tier := tiers.setdefault(name, [])) and _collides(tier[-1], mark):
            number += 1
            name = f"{first}-{number}"
        tier.append(mark)
    return tiers


def _collides(earlier: Mark, later: Mark) -> bool:
    return later.start_s < earlier.end_s or later.start_s == earlier.start_s


def _tier_lines(name: str, marks: list[Mark], end_s: float) -> Iterator[str]:
    has_points = bool(marks) and not marks[0].duration_s
    kind, item = ("TextTier", "points") if has_points else ("IntervalTier", "intervals")
    items: list[tuple[str, ...]] = (
        [(f"number = {mark.start_s:.6f}", f"mark = {_quoted(caption(mark))}") for mark in marks]
        if has_points
        else [
            (f"xmin = {start_s:.6f}", f"xmax = {stop_s:.6f}", f"text = {_quoted(text)}")
            for start_s, stop_s, text in _intervals(marks, end_s)
        ]
    )
    yield from (f'class = "{kind}"', f'name = "{name}"', "xmin = 0", f"xmax = {end_s:.6f}")
    yield f"{item}: size = {len(items)}"
    for number, fields in enumerate(items, 1):
        yield f"{item} [{number}]:"
        yield from (f"    {each}" for each in fields)


def _intervals(marks: list[Mark], end_s: float) -> Iterator[tuple[float, float, str]]:
    reached_s = 0.0
    for mark in marks:
        if mark.start_s > reached_s:
            yield reached_s, mark.start_s, ""
        yield mark.start_s, mark.end_s, caption(mark)
        reached_s = mark.end_s
    if round(end_s, 6) > reached_s:
        yield reached_s, end_s, ""


def _quoted(text: str) -> str:
    return '"' + visible(text).replace('"', '""') + '"'


FORMAT = LabelFormat(".TextGrid", _write, drops=("confidence", "source", "annotator"))
