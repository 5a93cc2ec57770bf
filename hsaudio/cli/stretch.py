"""The flags that choose a stretch of a recording: two times, or a beat."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import click

from hsaudio.cli.flags import Callback
from hsaudio.model import InputError, UsageError
from hsaudio.workspace.workspace import Scope, Workspace


def stretch_flags(verb: str) -> Callable[[Callback], Callback]:
    """Return `--start`, `--end` and `--beat`, with help that begins with the command's verb."""
    start = click.option("--start", type=float, metavar="S", help=f"{verb} from this second on.")
    end = click.option("--end", type=float, metavar="S", help=f"{verb} up to this second.")
    beat = click.option("--beat", type=click.IntRange(min=1), metavar="N", help=f"{verb} one beat.")
    return lambda callback: start(end(beat(callback)))


@dataclass(frozen=True)
class Stretch:
    """The part of each recording that the flags chose. `auto` is as in a `Scope`."""

    start_s: float
    end_s: float | None
    beat: int | None
    auto: bool = False

    @classmethod
    def of(cls, start_s: float | None, end_s: float | None, beat: int | None) -> Self:
        """Return what the flags mean, or raise UsageError if they disagree."""
        if beat and (start_s, end_s) != (None, None):
            raise UsageError("give --beat, or --start and --end, but not both")
        if not 0 <= (start_s or 0) < math.inf:
            raise UsageError("--start must be 0 or more")
        if end_s is not None and not end_s > (start_s or 0):
            raise UsageError("--end must lie after --start")
        return cls(start_s or 0, end_s, beat)

    def scope(self, workspace: Workspace, path: Path) -> Scope:
        """Return the stretch in one recording, which is segmented only if a beat was chosen."""
        if self.beat is None:
            return Scope(path, start_s=self.start_s, end_s=self.end_s, auto=self.auto)
        if self.auto:
            marks = workspace.proposal(path).value.marks
        else:
            marks = workspace.working_marks(path).value
        if self.beat > len(marks.beats()):
            raise InputError(f"there is no beat {self.beat}, only {len(marks.beats())}")
        beat = marks.beats()[self.beat - 1]
        return Scope(path, marks, beat.start_s, beat.end_s, self.auto)
