"""Other ways to look at the recording."""

from dataclasses import replace

from hsaudio.model import Marks
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.workspace import Workspace

group = Group("Looking")


@group.key("a", hint=(7, "analyses"))
def analyses(bench: Bench, document: Document) -> None:
    """Run an analysis."""
    from hsaudio.tui.reports import choose_analysis

    choose_analysis(bench.services, bench)


@group.key("M")
def shade_murmur(bench: Bench, document: Document) -> None:
    """Shade what is heard."""
    if document.highlights:
        bench.shade(Marks())
    elif document.annotation.is_blind:
        bench.say("The findings are hidden while you annotate blind.")
    else:
        bench.background.run(lambda: _shade_findings(bench, document))


async def _shade_findings(bench: Bench, document: Document) -> None:
    task = bench.services.pool.task(Workspace.assessment, document.scope)
    if found := await bench.background.outcome(document, task):
        heard = Marks(
            replace(mark, text=mark.text or kind.noun)
            for kind, finding in found.value.items()
            if finding.stands_out
            for mark in finding.marks.values()
        )
        bench.shade(heard)
        if not heard:
            bench.say("No murmur, extra sound or odd beat was found.")


@group.any_time("vertical_line")
def taller(bench: Bench) -> None:
    """Zoom the amplitude."""
    bench.amplitude = bench.amplitude.zoomed()


@group.any_time("tilde")
def log_amplitude(bench: Bench) -> None:
    """Logarithmic amplitude."""
    bench.amplitude = bench.amplitude._replace(is_logarithmic=not bench.amplitude.is_logarithmic)


@group.key("v", hint=(13, "split"))
def split_view(bench: Bench, document: Document) -> None:
    """Show the last two versions."""
    bench.hearing.toggle_split(document)
