"""What the user did last, for the keys whose meaning depends on that."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hsaudio.model.spans import Span


class Finished(NamedTuple):
    """A recording that was left by finishing it, and whether that changed anything in it."""

    path: Path
    was_changed: bool


@dataclass
class Trail:
    """`visited` holds the span of each mark in the open recording that the user has gone to.

    `finished` holds the recordings that were finished since the last edit, the latest last.
    """

    visited: set[Span] = field(default_factory=set)
    finished: list[Finished] = field(default_factory=list)
    _command: int = 0
    _asked: tuple[int, str] | None = None

    def count_command(self) -> None:
        """Note that another command begins."""
        self._command += 1

    def is_repeated(self, question: str) -> bool:
        """Say whether the command before this one asked the same, which this one then confirms."""
        is_repeated = self._asked == (self._command - 1, question)
        self._asked = None if is_repeated else (self._command, question)
        return is_repeated
