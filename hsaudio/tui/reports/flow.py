"""The way from the picker, through options and the wait, to a report and back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from hsaudio.plugin.method import Method
from hsaudio.tui.kit.screens import Prompt
from hsaudio.tui.kit.search import Entry, Search
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.kit.waiting import Waiting
from hsaudio.tui.reports.options_form import OptionsForm
from hsaudio.tui.reports.picker import AnalysisPicker, Pick
from hsaudio.tui.reports.report_screen import Next, ReportScreen
from hsaudio.tui.reports.request import Reading, Request, typed_path
from hsaudio.workspace.workspace import Workspace

if TYPE_CHECKING:
    from hsaudio.tui.app import HsaudioApp


@dataclass
class _Memory:
    """What lasts while the app runs: each analysis's options, and the last report."""

    methods: dict[str, Method] = field(default_factory=dict)
    last: Reading | None = None


_MEMORIES: "WeakKeyDictionary[HsaudioApp, _Memory]" = WeakKeyDictionary()


def choose_analysis(app: "HsaudioApp", stage: Stage) -> None:
    """Open the picker, and go on from there until the user is back at the sound."""
    memory = _MEMORIES.setdefault(app, _Memory())

    def go_on(chosen: Pick | Reading | None) -> None:
        app.run_worker(_browse(app, stage, memory, chosen), group="analyses")

    # Not from the worker: keys typed straight away must reach the picker, not edit the marks.
    app.push_screen(AnalysisPicker(stage, memory.methods, memory.last), go_on)


def choose_method(app: "HsaudioApp", current: Method, then: Callable[[Method], None]) -> None:
    """Open a form for a method of the current one's kind and its options; `then` gets it."""

    async def ask() -> None:
        app.known_plugins = app.known_plugins or await app.push_screen_wait(
            Waiting("Loading the methods", app.pool.task(Workspace.catalogue))
        )
        if app.known_plugins is None:
            return None
        descriptions, _ = app.known_plugins
        if not (of_kind := [each for each in descriptions if each.kind == current.kind]):
            return app.tell(f"no {current.kind} could be loaded", "error")
        if method := await app.push_screen_wait(OptionsForm(of_kind, current)):
            then(method)
        return None

    if not any(worker.group == "methods" and not worker.is_finished for worker in app.workers):
        app.run_worker(ask(), group="methods")


async def _browse(
    app: "HsaudioApp", stage: Stage, memory: _Memory, chosen: Pick | Reading | None
) -> None:
    while chosen:
        reading = chosen if isinstance(chosen, Reading) else await _run(app, stage, memory, chosen)
        while reading:
            memory.last = reading
            if reading.request.path == stage.path:
                stage.shade(reading.outcome.value.highlights)
            following = await app.push_screen_wait(ReportScreen(reading, stage))
            if following is None:
                return
            if following is Next.PICKER:
                break
            reading = (
                await _run(app, stage, memory, Pick(reading.request, asks_options=True)) or reading
            )
        chosen = await app.push_screen_wait(AnalysisPicker(stage, memory.methods, memory.last))


async def _run(app: "HsaudioApp", stage: Stage, memory: _Memory, pick: Pick) -> Reading | None:
    """Ask for what the request still lacks, and run it. None means cancelled or failed."""
    request = pick.request
    if pick.asks_options and request.description.options:
        if not (
            method := await app.push_screen_wait(OptionsForm([request.description], request.method))
        ):
            return None
        request, memory.methods[method.name] = replace(request, method=method), method
    if request.description.joint and not request.others:
        if not (others := await _choose_others(app, stage, request)):
            return None
        request = replace(request, others=others)
    title = f"{request.method.name}: {request.subject}"
    outcome = await app.push_screen_wait(Waiting(title, request.task(app.pool, stage)))
    return Reading(request, outcome) if outcome else None


async def _choose_others(app: "HsaudioApp", stage: Stage, request: Request) -> tuple[Path, ...]:
    """Return the rest of the list, one recording of it, or a file that the user names."""
    others = tuple(path for path in stage.paths if path != request.path)
    title = f"{request.method.name}: set {request.path.name} against"
    if others:
        entries: list[Entry[tuple[Path, ...]]] = [
            Entry("", "the whole list", f"All {len(others)} other recordings.", others),
            Entry("", "another file", "Type its path.", ()),
        ]
        entries += [Entry("One recording", path.name, str(path.parent), (path,)) for path in others]
        if (chosen := await app.push_screen_wait(Search(title, entries))) != ():
            return chosen or ()
    answer = await app.push_screen_wait(Prompt(f"{title} which file?"))
    return (typed_path(answer),) if answer else ()
