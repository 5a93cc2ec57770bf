"""Ruling on the machine's proposals."""

from collections.abc import Collection

from hsaudio.plugin.method import Method
from hsaudio.store.record import Proposal
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.marking import edit_chosen
from hsaudio.tui.bench.commands.moving import step_to
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document
from hsaudio.workspace.scoring.agreement import disagreements
from hsaudio.workspace.workspace import Workspace

group = Group("Reviewing")


def has_proposal(bench: Bench, document: Document) -> bool:
    """Say whether the segmenter has finished and, if not, tell the user."""
    if document.annotation.proposal is None:
        bench.say("The segmenter is still at work.")
    return document.annotation.proposal is not None


def _visit(bench: Bench, document: Document, times_s: Collection[float], direction: int) -> bool:
    """Step through some times, round and round; say if there are any."""
    if times_s and not step_to(bench, document, times_s, direction):
        bench.go_to(min(times_s) if direction > 0 else max(times_s))
    return bool(times_s)


def _visit_doubtful(bench: Bench, document: Document, direction: int) -> None:
    marks = document.annotation.doubtful | document.annotation.impossible
    times_s = [mark.centre_s for mark in marks]
    if has_proposal(bench, document) and not _visit(bench, document, times_s, direction):
        bench.say(f"No mark is doubtful. {bench.key_for('done')} accepts them all.")


@group.key("n", hint=(5, "doubtful"))
def next_doubtful(bench: Bench, document: Document) -> None:
    """Next doubtful mark."""
    _visit_doubtful(bench, document, 1)


@group.key("N")
def previous_doubtful(bench: Bench, document: Document) -> None:
    """Previous doubtful mark."""
    _visit_doubtful(bench, document, -1)


@group.key("g")
def next_disagreement(bench: Bench, document: Document) -> None:
    """Next difference of layers."""
    if reference := document.reference:
        name, times_s = (
            "reference",
            disagreements(reference.marks, document.marks, reference.annotated),
        )
    else:
        name, times_s = "auto", disagreements(document.annotation.auto, document.marks)
    if _visit(bench, document, times_s, 1):
        number = sum(time_s <= document.view.cursor_s + 1e-4 for time_s in times_s)
        bench.say(f"Difference {number} of {len(times_s)} from the {name} layer.")
    else:
        bench.say(f"The marks agree with the {name} layer.")


@group.key("y")
def accept(bench: Bench, document: Document) -> None:
    """Accept mark or selection."""
    edit_chosen(bench, document, editing.accept)


@group.key("Y")
def accept_all(bench: Bench, document: Document) -> None:
    """Accept all."""
    if has_proposal(bench, document):
        bench.edit(editing.accept(document.annotation, document.marks))


@group.key("w")
def swap(bench: Bench, document: Document) -> None:
    """Swap S1 and S2 here."""
    edit_chosen(bench, document, editing.swap)


@group.key("e")
def swap_onward(bench: Bench, document: Document) -> None:
    """Swap from here to the end."""
    here = document.mark_at_cursor
    from_s = here.centre_s if here else document.view.cursor_s
    if has_proposal(bench, document):
        onward = [mark for mark in document.marks if mark.centre_s >= from_s]
        bench.edit(editing.swap(document.annotation, onward))


@group.key("W", hint=(10, "swap all"))
def swap_all(bench: Bench, document: Document) -> None:
    """Swap throughout."""
    if has_proposal(bench, document):
        bench.edit(editing.swap(document.annotation, document.marks))


@group.key("R")
def segment_again(bench: Bench, document: Document) -> None:
    """Run another segmenter."""
    from hsaudio.tui.reports import choose_method

    services, proposal = bench.services, document.annotation.proposal
    current = services.workspace.default_method("segmenter")
    if proposal and proposal.method:
        current = Method("segmenter", proposal.method, proposal.options)

    def segment(method: Method) -> None:
        bench.background.run(lambda: _replace_proposal(bench, document, method))

    choose_method(services, current, segment)


async def _replace_proposal(bench: Bench, document: Document, method: Method) -> None:
    task = bench.services.pool.task(Workspace.segment, document.path, method)
    if found := await bench.background.outcome(document, task):
        document.annotation.propose(Proposal(method.name, method.options, found.value), chosen=True)
        bench.marks_changed()
