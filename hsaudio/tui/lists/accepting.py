"""Accepting many rows unseen: the question, the progress, and the way back."""

import asyncio
from collections.abc import Callable, Sequence, Sized
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from hsaudio.formats.files import counted
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.waiting import OnProgress, Waiting
from hsaudio.workspace.workers.pool import Task
from hsaudio.workspace.worklist import columns
from hsaudio.workspace.worklist.accepting import Ruled, accept_rows, take_rows_back
from hsaudio.workspace.worklist.rows import Row

_AT_A_TIME = 16


class AcceptQuestion(Dialog[bool]):
    """Says what nobody will have seen, before it is accepted."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "dismiss(True)")]

    def __init__(self, services: Services, rows: Sequence[Row]) -> None:
        super().__init__(services)
        self._rows = rows

    def compose(self) -> ComposeResult:
        hints = hint_line([("enter", "accept"), ("esc", "cancel")], 68, self.services.look)
        with Vertical(classes="box"):
            yield Static(f"Accept {counted(len(self._rows), 'recording')} unseen?", classes="title")
            yield Static(Text("\n".join(_consequences(self._rows))))
            yield Static(hints, classes="hints")


def _consequences(rows: Sequence[Row]) -> list[str]:
    def numbers(name: str) -> list[float]:
        return [value for row in rows if isinstance(value := row.values.get(name), int | float)]

    doubts = numbers(columns.DOUBT.name)
    with_marks = [doubt for doubt in doubts if doubt < 1]
    counts = {
        "Differing from the other side": sum(map(bool, numbers(columns.DISAGREEMENT.name))),
        "Started by hand": sum(row.entry.details.review == "started" for row in rows),
        "Not measured": len(rows) - len(doubts),
        "Without marks, and left as they are": len(doubts) - len(with_marks),
    }
    return [
        'The proposals become your marks, and the state becomes "unseen".',
        *([f"Greatest doubt: {max(with_marks):.2f}"] if with_marks else []),
        *(f"{what}: {count:,}" for what, count in counts.items() if count),
    ]


def accept_all(
    services: Services, paths: Sequence[Path], then: Callable[[Ruled], None], undo_key: str
) -> None:
    """Accept recordings under a progress bar. `then` gets what was done, even if not all was."""

    def report(ruled: Ruled) -> None:
        way_back = f"; {undo_key} takes that back" * bool(ruled.changes)
        _tell(services, f"Accepted {_counted(ruled.changes)} unseen{way_back}.", ruled)
        then(ruled)

    _rule(services, "Accepting", paths, lambda some: services.pool.task(accept_rows, some), report)


def take_all_back(services: Services, accepted: Ruled, then: Callable[[Ruled], None]) -> None:
    """Undo `accept_all`. `then` gets what is still accepted, if the user broke off."""

    def task(some: Sequence[Path]) -> Task[Ruled]:
        return services.pool.task(take_rows_back, {path: accepted.changes[path] for path in some})

    def report(ruled: Ruled) -> None:
        _tell(services, f"Took back {_counted(ruled.changes)}.", ruled)
        untried = accepted.changes.keys() - ruled.changes.keys() - ruled.left.keys()
        then(Ruled({path: accepted.changes[path] for path in untried}))

    _rule(services, "Taking back", list(accepted.changes), task, report)


def _rule(
    services: Services,
    title: str,
    paths: Sequence[Path],
    task: Callable[[Sequence[Path]], Task[Ruled]],
    report: Callable[[Ruled], None],
) -> None:
    async def in_batches(on_progress: OnProgress) -> None:
        ruled = Ruled()
        try:
            for start in range(0, len(paths), _AT_A_TIME):
                if not waiting.is_attached:
                    break
                ruled.add(await task(paths[start : start + _AT_A_TIME]).wait())
                on_progress(min(start + _AT_A_TIME, len(paths)) / len(paths))
        finally:
            report(ruled)

    # Cancelling lets a batch end: a worker stopped halfway would leave marks without their state.
    waiting = Waiting[None](services, title, lambda progress: asyncio.shield(in_batches(progress)))
    services.window.open(waiting)


def _tell(services: Services, done: str, ruled: Ruled) -> None:
    if ruled.left:
        path, reason = next(iter(ruled.left.items()))
        which = path.name if len(ruled.left) == 1 else f"{len(ruled.left):,}, such as {path.name}"
        services.tell(f"{done} Left {which}: {reason}.", "warning")
    else:
        services.tell(done)


def _counted(paths: Sized) -> str:
    return counted(len(paths), "recording")
