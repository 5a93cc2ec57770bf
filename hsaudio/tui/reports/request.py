"""What the user asked to see, and the report that came of it."""

from dataclasses import dataclass, field
from pathlib import Path

from hsaudio.model import Marks, Report, Table
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Description, Method
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.kit.waiting import OnProgress
from hsaudio.tui.reports.cursors import FigureCursor, TableCursor
from hsaudio.workspace.classifiers import classify
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


@dataclass(frozen=True)
class Request:
    """An analysis of a span, or of the whole of `path` and, if it is a joint one, of `others`.

    With a `model`, it is that trained classifier's verdict instead.
    """

    description: Description
    method: Method
    path: Path
    span: Span | None = None
    others: tuple[Path, ...] = ()
    model: Path | None = None

    @property
    def subject(self) -> str:
        """The recordings and the span, in words."""
        span = f" · {self.span[0]:.2f}–{self.span[1]:.2f} s" if self.span else ""
        others = (
            [f"{len(self.others)} others"] if self.others[1:] else [p.name for p in self.others]
        )
        return " + ".join([self.path.name + span, *others])

    def marks_on(self, stage: Stage) -> Marks | None:
        """Return the marks on screen, if they are those of this recording."""
        return stage.marks if stage.path == self.path else None

    async def run(self, pool: WorkerPool, stage: Stage, on_progress: OnProgress) -> Outcome[Report]:
        """Return the report, made with the open recording's marks as they are on screen."""
        scope = Scope(self.path, self.marks_on(stage), *self.span or (0, None))
        if self.model:
            task = pool.task(classify, scope, self.model)
        else:
            task = pool.task(Workspace.analyze, [scope, *map(Scope, self.others)], self.method)
        task.on_progress = on_progress
        return await task.wait()


@dataclass
class Reading:
    """A report and the user's place in it, which outlasts a visit to the sound.

    `marks` are those on screen when it was made, if it is of the open recording.
    """

    request: Request
    outcome: Outcome[Report]
    marks: Marks | None = None
    focused: int = 0
    cursors: list[TableCursor | FigureCursor] = field(init=False)

    def __post_init__(self) -> None:
        self.cursors = [
            TableCursor(part) if isinstance(part, Table) else FigureCursor(part)
            for part in self.outcome.value.shown_parts
        ]

    def is_outdated(self, stage: Stage) -> bool:
        """Return whether the marks have changed since the report was made."""
        now = self.request.marks_on(stage)
        return now is not None and self.marks is not None and now != self.marks

    def take_place_of(self, earlier: "Reading") -> None:
        """Go to the part, row and column that the user had reached in an earlier run."""
        if len(self.cursors) == len(earlier.cursors):
            self.focused = earlier.focused
        for cursor, before in zip(self.cursors, earlier.cursors, strict=False):
            if isinstance(cursor, TableCursor) and isinstance(before, TableCursor):
                cursor.take_place_of(before)
