"""Work on the open recording that takes time. A failure becomes a message; the bench lives on."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable, Iterable
from typing import TypeVar

from hsaudio.model import HsaudioError
from hsaudio.plugin.failures import explain
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.document import Document
from hsaudio.workspace.workers.pool import Task
from hsaudio.workspace.workspace import Outcome

_T = TypeVar("_T")
_GRACE_S = 3.0


class Background:
    """Calls `changed` after each step of its work, so that the work need not think of redrawing."""

    def __init__(self, services: Services, changed: Callable[[], None]) -> None:
        self._services, self._changed = services, changed
        self._running: set[asyncio.Task[None]] = set()
        self._asked_again: dict[Hashable, bool] = {}

    def stop(self) -> None:
        """End all work."""
        for running in self._running:
            running.cancel()
        self._asked_again = {}

    def run(self, work: Callable[[], Awaitable[object]]) -> None:
        """Start some work."""

        async def guarded() -> None:
            try:
                await work()
            except Exception as error:  # noqa: BLE001  (a user's plugin may stand in for ours)
                self._services.tell(explain(error), "error")
            self._changed()

        running = asyncio.create_task(guarded())
        self._running.add(running)
        running.add_done_callback(self._running.discard)

    def keep_up(self, name: Hashable, work: Callable[[], Awaitable[object]]) -> None:
        """Run work now or, if it is running, once more when it ends."""
        asked_again = self._asked_again

        async def until_current() -> None:
            try:
                while asked_again[name]:
                    asked_again[name] = False
                    await work()
            finally:
                del asked_again[name]

        is_running = name in asked_again
        asked_again[name] = True
        if not is_running:
            self.run(until_current)

    async def outcome(
        self, document: Document, task: Task[Outcome[_T]], *, shown: bool = True
    ) -> Outcome[_T] | None:
        """Return a task's outcome, or None once its failure has been told.

        While it runs, the status line names it and its warnings are told, if `shown`.
        """
        loop = asyncio.get_running_loop()

        def on_progress(share: float) -> None:  # on the thread that waits for the worker
            loop.call_soon_threadsafe(self._show_progress, document, task.subject, share)

        if shown:
            document.busy[task.subject] = 0
            task.on_progress = on_progress
            self._changed()
        try:
            outcome = await result_of(task)
        except HsaudioError as error:
            self._services.tell(error, "error")
            return None
        finally:
            document.busy.pop(task.subject, None)
            loop.call_soon(self._changed)  # by when the caller has put the outcome in its place
        self.warn_once(document, outcome.warnings if shown else ())
        return outcome

    def warn_once(self, document: Document, warnings: Iterable[str]) -> None:
        """Tell those warnings about a recording that the user has not seen yet."""
        for warning in warnings:
            if warning not in document.warnings:
                document.warnings.append(warning)
                self._services.tell(warning, "warning")

    def _show_progress(self, document: Document, subject: str, share: float) -> None:
        if subject in document.busy and share - document.busy[subject] >= 0.02:
            document.busy[subject] = share
            self._changed()


async def result_of(task: Task[_T]) -> _T:
    """Wait for a task. If the wait is cancelled, the task still has a moment to end by itself.

    Ending it ends its worker, and the next recording would have to wait for a new one.
    """
    waiting = asyncio.ensure_future(task.wait())
    try:
        return await asyncio.shield(waiting)
    except asyncio.CancelledError:
        waiting.add_done_callback(lambda ended: ended.cancelled() or ended.exception())
        asyncio.get_running_loop().call_later(_GRACE_S, waiting.cancel)
        raise
