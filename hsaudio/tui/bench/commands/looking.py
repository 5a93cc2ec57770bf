"""Other ways to look at the recording."""

from hsaudio.model import Marks
from hsaudio.plugin.method import Method
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.workspace import Workspace

group = Group("Looking")
_MURMUR = Method("analysis", "murmur")


@group.key("a", hint=(7, "analyses"))
def analyses(bench: Bench, document: Document) -> None:
    """Run an analysis."""
    from hsaudio.tui.reports import choose_analysis

    choose_analysis(bench.services, bench)


@group.key("M")
def shade_murmur(bench: Bench, document: Document) -> None:
    """Shade murmur-like sound."""
    if document.highlights:
        bench.shade(Marks())
    else:
        bench.background.run(lambda: _find_murmur(bench, document))


async def _find_murmur(bench: Bench, document: Document) -> None:
    task = bench.services.pool.task(Workspace.analyze, [document.scope], _MURMUR)
    if found := await bench.background.outcome(document, task):
        bench.shade(found.value.highlights)
        if not found.value.highlights:
            bench.say("No murmur-like sound was found.")


@group.key("v", hint=(13, "split"))
def split_view(bench: Bench, document: Document) -> None:
    """Show the last two versions."""
    bench.hearing.toggle_split(document)
