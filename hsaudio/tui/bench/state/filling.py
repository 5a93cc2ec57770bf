"""Filling a newly opened recording in: its marks, its beats, its findings, and what comes next."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from pathlib import Path

from hsaudio.model import HsaudioError
from hsaudio.plugin.method import Method
from hsaudio.store.sidecar import Proposal
from hsaudio.tui.bench.state.background import Background, result_of
from hsaudio.tui.bench.state.hearing import Hearing
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.annotating.review import LIKENESS
from hsaudio.workspace.document import Document
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_BEATS = Method("analysis", "beats")
_JUDGE_AFTER_S = 0.5  # edits come in bursts, and only the last one's marks matter
ANYWAY = "anyway"


class Filling:
    """`prepared` holds the next recording's proposal, so that it opens with its marks.

    `can_mark_anyway` says whether the segmenter in use has that option, if there are no beats.
    `searches` counts those for other proposals that are under way.
    """

    def __init__(self, services: Services, background: Background, hearing: Hearing) -> None:
        self._services, self._background, self._hearing = services, background, hearing
        self.prepared: dict[Path, Outcome[Proposal]] = {}
        self.can_mark_anyway = False
        self.searches = 0

    def start(self, document: Document, following: Path | None) -> None:
        """Fill a recording in, the most needed first, then prepare the following one."""
        self.searches = 0
        if not document.annotation.proposal and (found := self.prepared.pop(document.path, None)):
            document.annotation.propose(found.value)
            self._background.warn_once(document, found.warnings)
        self._background.run(lambda: self._fill_in(document, following))

    def search(self, work: Callable[[], Awaitable[None]]) -> None:
        """Start work that will replace the proposals."""

        async def counted() -> None:
            try:
                await work()
            finally:
                self.searches = max(self.searches - 1, 0)

        self.searches += 1
        self._background.run(counted)

    def marks_changed(self, document: Document) -> None:
        """Bring the beat table and the assessment up to date."""

        async def judge_soon() -> None:
            await asyncio.sleep(_JUDGE_AFTER_S)
            await self._assess(document)

        self._background.keep_up("beats", lambda: self._measure_beats(document))
        self._background.keep_up("assessment", judge_soon)

    def segmenter(self, document: Document) -> Method:
        """Return the segmenter that made a recording's proposals or, if none did, the default."""
        proposal = document.annotation.proposal
        if proposal and proposal.method not in ("", LIKENESS):
            return Method("segmenter", proposal.method, proposal.options)
        return self._services.workspace.default_method("segmenter")

    async def insisting_segmenter(self, document: Document) -> Method | None:
        """Return the segmenter told to mark anyway, if it has that option and it is not set yet."""
        method = self.segmenter(document)
        try:
            described = await self._services.pool.task(Workspace.describe, method).wait()
        except HsaudioError:
            return None  # it has gone, or is broken, which running it says
        if method.options.get(ANYWAY) or all(each.name != ANYWAY for each in described.options):
            return None
        return replace(method, options={**method.options, ANYWAY: True})

    async def _fill_in(self, document: Document, following: Path | None) -> None:
        annotation, pool = document.annotation, self._services.pool
        if annotation.proposal is None:
            task = pool.task(Workspace.proposal, document.path)
            task.subject = f"segmenter {self._services.workspace.default_method('segmenter')}"
            found = await self._background.outcome(document, task)
            annotation.propose(annotation.proposal or (found.value if found else Proposal("")))
            self._hearing.marks_changed(document)
        await self._measure_beats(document)
        self._background.run(self._hearing.connect)
        if following:  # beside the assessment, since someone who is quick is soon there
            self._background.run(lambda: self._prepare(following))
        await self._assess(document)
        await self._hearing.prepare(document)

    async def _measure_beats(self, document: Document) -> None:
        marks = document.marks
        if not marks.beats():
            self.can_mark_anyway = bool(await self.insisting_segmenter(document))
        scopes = [Scope(document.path, marks)]
        task = self._services.pool.task(Workspace.analyze, scopes, _BEATS, grading=False)
        found = await self._background.outcome(document, task, shown=False)
        if found and (marks is document.marks or document.beat_table is None):
            document.beat_table = found.value.table

    async def _assess(self, document: Document) -> None:
        marks = document.marks
        task = self._services.pool.task(Workspace.assessment, Scope(document.path, marks))
        found = await self._background.outcome(document, task, shown=False)
        if found and marks is document.marks:
            document.assessment, graded = found.value, found.value.audibility.descriptors
            quality, reason = graded.get("quality") or "", graded.get("reason")
            document.quality = f"{quality}: {reason}" if reason else str(quality)
            self._hearing.remix(document)

    async def _prepare(self, path: Path) -> None:
        try:
            outcome = await result_of(self._services.pool.task(Workspace.proposal, path))
        except HsaudioError:
            return  # it is told when that file is opened
        self.prepared = {path: outcome}
