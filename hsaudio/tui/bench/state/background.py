"""Plugins at work for the main screen. A failure becomes a message; the screen lives on."""

from collections.abc import Awaitable, Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from hsaudio.model import HsaudioError
from hsaudio.plugin.method import Method
from hsaudio.plugin.sources import explain
from hsaudio.store.record import Proposal
from hsaudio.tui.kit.screens import app_of
from hsaudio.workspace.document import Document
from hsaudio.workspace.workers.pool import Task
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

if TYPE_CHECKING:
    from hsaudio.tui.bench.screen import BenchScreen

_T = TypeVar("_T")
_BEATS, _QUALITY, _MURMUR = (Method("analysis", name) for name in ("beats", "quality", "murmur"))
_GROUP = "document"


class Background:
    """All of its work belongs to the open recording, and ends when another opens."""

    def __init__(self, screen: "BenchScreen") -> None:
        self._screen, self._app = screen, app_of(screen)
        self._prepared: dict[Path, Outcome[Proposal]] = {}
        self._asked_again: dict[str, bool] = {}

    def start(self, document: Document) -> None:
        """Fill a newly opened recording in, the most needed first, then prepare the next."""
        if not document.annotation.proposal and (found := self._prepared.pop(document.path, None)):
            document.annotation.propose(found.value)
            self.warn_once(document, found.warnings)
        self.run(lambda: self._fill_in(document))

    def stop(self) -> None:
        """End all work."""
        self._screen.workers.cancel_group(self._screen, _GROUP)
        self._asked_again = {}

    def run(self, work: Callable[[], Awaitable[object]]) -> None:
        """Start some work."""

        async def guarded() -> None:
            try:
                await work()
            except Exception as error:  # noqa: BLE001  (a user's plugin may stand in for ours)
                self._app.tell(explain(error), "error")

        self._screen.run_worker(guarded, group=_GROUP)  # type: ignore[arg-type]

    def keep_up(self, name: str, work: Callable[[], Awaitable[object]]) -> None:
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
        if shown:
            document.busy[task.subject] = 0
            task.on_progress = lambda share: self._show_progress(document, task.subject, share)
            self._screen.sync()
        try:
            outcome = await task.wait()
        except HsaudioError as error:
            self._app.tell(error, "error")
            return None
        finally:
            document.busy.pop(task.subject, None)
            self._screen.call_later(self._screen.sync)
        self.warn_once(document, outcome.warnings if shown else ())
        return outcome

    def warn_once(self, document: Document, warnings: Iterable[str]) -> None:
        """Tell those warnings about a recording that the user has not seen yet."""
        for warning in warnings:
            if warning not in document.warnings:
                document.warnings.append(warning)
                self._app.tell(warning, "warning")

    def segment(self, document: Document, method: Method) -> None:
        """Replace the auto layer with another method's marks."""

        async def replace_proposal() -> None:
            task = self._app.pool.task(Workspace.segment, document.path, method)
            if found := await self.outcome(document, task):
                proposal = Proposal(method.name, method.options, found.value)
                document.annotation.propose(proposal, chosen=True)
                self._screen.marks_changed()

        self.run(replace_proposal)

    def measure_beats(self, document: Document) -> None:
        """Bring the beat table up to date."""
        self.keep_up("beats", lambda: self._measure_beats(document))

    async def find_murmur(self, document: Document) -> None:
        """Shade where a murmur-like sound is heard."""
        task = self._app.pool.task(Workspace.analyze, [document.scope], _MURMUR)
        if found := await self.outcome(document, task):
            self._screen.shade(found.value.highlights)
            if not found.value.highlights:
                self._screen.say("No murmur-like sound was found.")

    async def _fill_in(self, document: Document) -> None:
        annotation, pool = document.annotation, self._app.pool
        if annotation.proposal is None:
            task = pool.task(Workspace.proposal, document.path)
            task.subject = f"segmenter {self._app.workspace.default_method('segmenter')}"
            found = await self.outcome(document, task)
            annotation.propose(annotation.proposal or (found.value if found else Proposal("")))
            self._screen.listener.marks_changed(document)
            self._screen.sync()
        await self._measure_beats(document)
        self._screen.sync()
        self.run(self._screen.listener.connect)
        await self._judge_quality(document)
        for path in self._screen.paths[self._screen.index + 1 :][:1]:
            await self._prepare(path)
        await self._screen.listener.prepare(document)

    async def _measure_beats(self, document: Document) -> None:
        marks = document.marks
        task = self._app.pool.task(Workspace.analyze, [Scope(document.path, marks)], _BEATS)
        found = await self.outcome(document, task, shown=False)
        if found and (marks is document.marks or document.beat_table is None):
            document.beat_table = found.value.table

    async def _judge_quality(self, document: Document) -> None:
        task = self._app.pool.task(Workspace.analyze, [document.scope], _QUALITY)
        if found := await self.outcome(document, task, shown=False):
            for row in found.value.table.records():
                quality, reason = row.get("quality") or "", row.get("reason")
                is_explained = reason and quality != "good"
                document.quality = f"{quality}: {reason}" if is_explained else str(quality)

    async def _prepare(self, path: Path) -> None:
        try:
            outcome = await self._app.pool.task(Workspace.proposal, path).wait()
        except HsaudioError:
            return  # it is told when that file is opened
        self._prepared = {path: outcome}

    def _show_progress(self, document: Document, subject: str, share: float) -> None:
        if subject in document.busy and share - document.busy[subject] >= 0.02:
            document.busy[subject] = share
            self._screen.call_later(self._screen.sync)
