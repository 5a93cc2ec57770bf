"""The way from the picker, through options and the wait, to a report and back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from hsaudio.plugin.method import Description, Method
from hsaudio.tui.kit.prompt import Prompt, typed_path
from hsaudio.tui.kit.search import Entry, Search
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.kit.waiting import Waiting
from hsaudio.tui.reports.options_form import OptionsForm
from hsaudio.tui.reports.picker import AnalysisPicker, Pick
from hsaudio.tui.reports.report_screen import Next, ReportScreen
from hsaudio.tui.reports.request import Reading, Request
from hsaudio.workspace.finding import find_recordings, other_sites


@dataclass
class _Memory:
    """What lasts while the app runs: each analysis's options, and the last report."""

    methods: dict[str, Method] = field(default_factory=dict)
    last: Reading | None = None


_MEMORIES: WeakKeyDictionary[Services, _Memory] = WeakKeyDictionary()


def choose_analysis(services: Services, stage: Stage) -> None:
    """Open the picker, and go on from there until the user is back at the sound."""
    memory = _MEMORIES.setdefault(services, _Memory())

    def go_on(chosen: Pick | Reading | None) -> None:
        services.window.lead("analyses", lambda: _browse(services, stage, memory, chosen))

    # Not among the steps: keys typed straight away must reach the picker, not edit the marks.
    services.window.open(AnalysisPicker(services, stage, memory.methods, memory.last), go_on)


def show_change(services: Services, stage: Stage, other: Path) -> None:
    """Show how another recording's beats differ from the open one's."""
    memory = _MEMORIES.setdefault(services, _Memory())
    described = Description("analysis", "change", "", (), joint=True)
    request = Request(described, Method("analysis", "change"), stage.path, others=(other,))

    async def steps() -> None:
        await _browse(services, stage, memory, await _run(services, stage, memory, Pick(request)))

    services.window.lead("analyses", steps)


def choose_method(services: Services, current: Method, then: Callable[[Method], None]) -> None:
    """Open a form for a method of the current one's kind and its options; `then` gets it."""

    async def steps() -> None:
        window = services.window
        loading = Waiting(services, "Loading the methods", lambda _: services.catalogue())
        found = await (services.catalogue() if services.last_catalogue else window.ask(loading))
        if found is None:
            return
        descriptions, _ = found
        if not (of_kind := [each for each in descriptions if each.kind == current.kind]):
            services.tell(f"no {current.kind} could be loaded", "error")
        elif method := await window.ask(OptionsForm(services, of_kind, current)):
            then(method)

    services.window.lead("methods", steps)


async def _browse(
    services: Services, stage: Stage, memory: _Memory, chosen: Pick | Reading | None
) -> None:
    while chosen:
        if isinstance(chosen, Reading):
            reading = await _up_to_date(services, stage, memory, chosen)
        else:
            reading = await _run(services, stage, memory, chosen)
        while reading:
            memory.last = reading
            if reading.request.path == stage.path:
                stage.shade(reading.outcome.value.highlights)
            following = await services.window.ask(ReportScreen(services, reading, stage))
            if following is None:
                return
            if following is Next.PICKER:
                break
            reading = (
                await _run(services, stage, memory, Pick(reading.request, asks_options=True))
                or reading
            )
        chosen = await services.window.ask(
            AnalysisPicker(services, stage, memory.methods, memory.last)
        )


async def _up_to_date(
    services: Services, stage: Stage, memory: _Memory, last: Reading
) -> Reading | None:
    if not last.is_outdated(stage):
        return last
    if reading := await _run(services, stage, memory, Pick(last.request)):
        reading.take_place_of(last)
    return reading


async def _run(services: Services, stage: Stage, memory: _Memory, pick: Pick) -> Reading | None:
    """Ask for what the request still lacks, and run it. None means cancelled or failed."""
    request = pick.request
    if pick.asks_options and request.description.options:
        form = OptionsForm(services, [request.description], request.method)
        if not (method := await services.window.ask(form)):
            return None
        request, memory.methods[method.name] = replace(request, method=method), method
    if request.description.joint and not request.others:
        if not (others := await _choose_others(services, stage, request)):
            return None
        request = replace(request, others=others)
    title, marks = f"{request.method.name}: {request.subject}", request.marks_on(stage)
    outcome = await services.window.ask(
        Waiting(services, title, partial(request.run, services.pool, stage))
    )
    return Reading(request, outcome, marks) if outcome else None


async def _choose_others(services: Services, stage: Stage, request: Request) -> tuple[Path, ...]:
    """Return the rest of the list, one recording of it, or a file that the user names."""
    others = tuple(path for path in stage.paths if path != request.path)
    title = f"{request.method.name}: set {request.path.name} against"
    if others:
        entries: list[Entry[tuple[Path, ...]]] = [
            Entry("", "another file", "Type its path, or a session's.", ())
        ]
        first = (stage.paths[stage.paths.index(request.path) + 1 :] or others)[0].name
        if not request.description.takes_two:
            first = "the whole list"
            entries.insert(0, Entry("", first, f"All {len(others)} other recordings.", others))
        entries += [Entry("One recording", path.name, str(path.parent), (path,)) for path in others]
        if (chosen := await services.window.ask(Search(services, title, entries, first))) != ():
            return chosen or ()
    answer = await services.window.ask(Prompt(services, f"{title} which file or folder?"))
    if not answer:
        return ()
    typed = typed_path(answer)
    found = find_recordings([typed]).paths
    if found in ([], [typed]):  # running it says what is wrong with a path
        return (typed,)
    own = other_sites(request.path) if request.description.takes_two else []  # site against site
    return (*own, *found)
