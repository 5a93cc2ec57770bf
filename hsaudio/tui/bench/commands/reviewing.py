"""Ruling on the machine's proposals."""

from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.marking import edit_chosen
from hsaudio.tui.bench.commands.moving import step_round
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document

group = Group("Reviewing")
_IN_ONE_LOOK_S = 8  # on a screen that shows no more, going to one mark shows its neighbours too


def has_proposal(bench: Bench, document: Document) -> bool:
    """Say whether the segmenter has finished and, if not, tell the user."""
    is_awaited = document.annotation.proposal is None or bench.filling.searches > 0
    if is_awaited:
        bench.say("The segmenter is still at work.")
    return not is_awaited


def _visit_doubtful(bench: Bench, document: Document, direction: int) -> None:
    marks = document.annotation.doubtful | document.annotation.impossible
    times_s = [mark.centre_s for mark in marks]
    if not has_proposal(bench, document):
        return
    if step_round(bench, document, times_s, direction):
        view = document.view
        if view.end_s - view.start_s <= _IN_ONE_LOOK_S:
            in_sight = document.marks.between(view.start_s, view.end_s)
            bench.trail.visited.update(mark.span for mark in in_sight)
    else:
        accept = f"No mark is doubtful. {bench.key_for('done')} accepts them all."
        bench.say(accept if document.marks else "There are no marks.")


@group.key("n", hint=(5, "doubtful"))
def next_doubtful(bench: Bench, document: Document) -> None:
    """Next doubtful mark."""
    _visit_doubtful(bench, document, 1)


@group.key("N")
def previous_doubtful(bench: Bench, document: Document) -> None:
    """Previous doubtful mark."""
    _visit_doubtful(bench, document, -1)


@group.key("y")
def accept(bench: Bench, document: Document) -> None:
    """Accept mark or selection."""
    edit_chosen(bench, document, editing.accept)


@group.key("Y")
def accept_all(bench: Bench, document: Document) -> None:
    """Accept all."""
    if has_proposal(bench, document):
        bench.edit(editing.accept(document.annotation, document.marks))


@group.key("number_sign", hint=(6, "findings"))
def findings(bench: Bench, document: Document) -> None:
    """Confirm or change findings."""
    from hsaudio.tui.bench.commands.findings_form import ask_for_findings

    if document.assessment:
        ask_for_findings(bench, document, document.assessment)
    else:
        bench.say("The detectors are still at work.")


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
