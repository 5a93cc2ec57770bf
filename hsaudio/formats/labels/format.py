"""What a label format provides."""

from collections.abc import Callable
from dataclasses import dataclass

from hsaudio.formats.files import counted
from hsaudio.model import Marks

Written = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class LabelFormat:
    """A format that hsaudio writes.

    `write` takes marks and the recording's duration in seconds, and returns the text with notes on
    what it had to change. `drops` names the fields of a mark for which the format has no place.
    """

    suffix: str
    write: Callable[[Marks, float], Written]
    drops: tuple[str, ...] = ()

    def losses(self, marks: Marks) -> tuple[str, ...]:
        """Say which of these marks' fields would be left out."""
        lost = [
            f"the {name} of {counted(count, 'mark')}"
            for name in self.drops
            if (count := sum(getattr(mark, name) not in (None, "") for mark in marks))
        ]
        return (f"this format cannot hold {' or '.join(lost)}; csv and json can",) if lost else ()
