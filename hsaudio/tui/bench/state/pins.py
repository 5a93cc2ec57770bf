"""Figures from analyses, shown with the waveform and computed anew for each stretch on screen."""

from dataclasses import replace

from hsaudio.model import TIME_AXIS, Image, Plot
from hsaudio.plugin.method import Method
from hsaudio.tui.bench.state.background import Background
from hsaudio.workspace.document import Document
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace


class Pins:
    """At most one image, in the spectrogram's place, and one plot, over the waveform."""

    def __init__(self, pool: WorkerPool, background: Background) -> None:
        self._pool, self._background = pool, background
        self.image: Image | None = None
        self.plot: Plot | None = None
        self._sources: dict[type[Image | Plot], Method] = {}
        self._drawn_for: object = None

    def pin(self, figure: Image | Plot, method: Method) -> None:
        """Show a figure, and from now on its analysis's figure of that kind."""
        self._sources[type(figure)] = method
        self._keep(figure)
        self._drawn_for = None

    def clear(self) -> None:
        """Go back to the plain waveform and spectrogram."""
        self._sources.clear()
        self.forget_figures()

    def forget_figures(self) -> None:
        """Drop the figures, which belong to a recording that is no longer open."""
        self.image = self.plot = None

    def follow(self, document: Document) -> None:
        """Ask for new figures if the recording, its marks or the stretch on screen changed."""
        drawn_for = (document, id(document.marks), document.view.start_s, document.view.end_s)
        if self._sources and drawn_for != self._drawn_for:
            self._drawn_for = drawn_for
            self._background.keep_up("pins", lambda: self._compute(document))

    async def _compute(self, document: Document) -> None:
        scope = replace(document.scope, start_s=document.view.start_s, end_s=document.view.end_s)
        for kind, method in list(self._sources.items()):
            task = self._pool.task(Workspace.analyze, [scope], method)
            found = await self._background.outcome(document, task, shown=False)
            if found is None:
                self.clear()
            elif kind in self._sources:
                figures = [part for part in found.value.parts if isinstance(part, Image | Plot)]
                for figure in reversed(figures):
                    if isinstance(figure, kind) and figure.x_axis == TIME_AXIS:
                        self._keep(figure)

    def _keep(self, figure: Image | Plot) -> None:
        if isinstance(figure, Image):
            self.image = figure
        else:
            self.plot = figure
