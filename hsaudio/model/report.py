"""What an analysis returns."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field

from hsaudio.model.figures import Image, Plot
from hsaudio.model.marks import Mark, Marks
from hsaudio.model.table import Table

Part = Table | Image | Plot


@dataclass(frozen=True, init=False)
class Report:
    """Tables and figures, in the order they are shown.

    The first is the main one, and becomes the CSV: an image as a grid of bounded size, a plot as
    a row per point. `notes` are sentences shown below. The app shades the `highlights` in the
    sound, and can loop them; picking a table's row shades those whose `text` is its first cell.
    With `hide_main`, the first part is only for CSV and JSON, since the others say it better.
    `provenance` says what the report was made from; hsaudio sets it, never a plugin.
    """

    parts: tuple[Part, ...]
    notes: tuple[str, ...]
    highlights: Marks
    shown_parts: tuple[Part, ...]
    provenance: Mapping[str, object] | None = field(default=None, compare=False, repr=False)

    def __init__(
        self,
        main: Part,
        *more: Part,
        notes: Iterable[str] = (),
        highlights: Iterable[Mark] = (),
        hide_main: bool = False,
    ) -> None:
        for part in (main, *more):
            if not isinstance(part, Part):
                raise TypeError(f"a report cannot hold a {type(part).__name__}")
        notes = (notes,) if isinstance(notes, str) else tuple(map(str, notes))
        vars(self).update(parts=(main, *more), notes=notes, highlights=Marks(highlights))
        vars(self).update(shown_parts=more if hide_main and more else self.parts)

    @property
    def main(self) -> Part:
        return self.parts[0]

    @property
    def table(self) -> Table:
        """The first table. Raises LookupError if the report holds only figures."""
        for part in self.parts:
            if isinstance(part, Table):
                return part
        raise LookupError(f"{self.main.title} has no table")


def with_provenance(report: Report, provenance: Mapping[str, object]) -> Report:
    """Return the same report, knowing what it was made from."""
    known = copy(report)
    vars(known).update(provenance=provenance)
    return known
