"""Ruling on the machine's proposals."""

from collections.abc import Collection

from hsaudio.plugin.method import Method
from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.tui.bench.commands.marking import NO_MARK
from hsaudio.tui.bench.commands.moving import step_to
from hsaudio.tui.kit.screens import app_of
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document
from hsaudio.workspace.scoring.agreement import disagreements

group = Group("Reviewing")


def has_proposal(screen: Main, document: Document) -> bool:
    """Say whether the segmenter has finished and, if not, tell the user."""
    if document.annotation.proposal is None:
        screen.say("The segmenter is still at work.")
    return document.annotation.proposal is not None


def _visit(screen: Main, document: Document, times_s: Collection[float], direction: int) -> bool:
    """Step through some times, round and round; say if there are any."""
    if times_s and not step_to(screen, document, times_s, direction):
        screen.go_to(min(times_s) if direction > 0 else max(times_s))
    return bool(times_s)


def _visit_doubtful(screen: Main, document: Document, direction: int) -> None:
    marks = document.annotation.doubtful | document.annotation.impossible
    times_s = [mark.centre_s for mark in marks]
    if has_proposal(screen, document) and not _visit(screen, document, times_s, direction):
        screen.say(f"No mark is doubtful. {screen.key_for('done')} accepts them all.")


@group.key("n", hint=(5, "doubtful"))
def next_doubtful(screen: Main, document: Document) -> None:
    """Next doubtful mark."""
    _visit_doubtful(screen, document, 1)


@group.key("N")
def previous_doubtful(screen: Main, document: Document) -> None:
    """Previous doubtful mark."""
    _visit_doubtful(screen, document, -1)


@group.key("g")
def next_disagreement(screen: Main, document: Document) -> None:
    """Next difference of layers."""
    if reference := document.reference:
        name, times_s = (
            "reference",
            disagreements(reference.marks, document.marks, reference.annotated),
        )
    else:
        name, times_s = "auto", disagreements(document.annotation.auto, document.marks)
    if _visit(screen, document, times_s, 1):
        number = sum(time_s <= document.view.cursor_s + 1e-4 for time_s in times_s)
        screen.say(f"Difference {number} of {len(times_s)} from the {name} layer.")
    else:
        screen.say(f"The marks agree with the {name} layer.")


@group.key("y")
def accept(screen: Main, document: Document) -> None:
    """Accept mark or selection."""
    if marks := document.chosen_marks:
        screen.edit(editing.accept(document.annotation, marks))
    else:
        screen.say(NO_MARK)


@group.key("Y")
def accept_all(screen: Main, document: Document) -> None:
    """Accept all."""
    if has_proposal(screen, document):
        screen.edit(editing.accept(document.annotation, document.marks))


@group.key("w")
def swap(screen: Main, document: Document) -> None:
    """Swap S1 and S2 here."""
    if marks := document.chosen_marks:
        screen.edit(editing.swap(document.annotation, marks))
    else:
        screen.say(NO_MARK)


@group.key("e")
def swap_onward(screen: Main, document: Document) -> None:
    """Swap from here to the end."""
    here = document.mark_at_cursor
    from_s = here.centre_s if here else document.view.cursor_s
    if has_proposal(screen, document):
        onward = [mark for mark in document.marks if mark.centre_s >= from_s]
        screen.edit(editing.swap(document.annotation, onward))


@group.key("W", hint=(10, "swap all"))
def swap_all(screen: Main, document: Document) -> None:
    """Swap throughout."""
    if has_proposal(screen, document):
        screen.edit(editing.swap(document.annotation, document.marks))


@group.key("R")
def segment_again(screen: Main, document: Document) -> None:
    """Run another segmenter."""
    from hsaudio.tui.reports import choose_method

    app, proposal = app_of(screen), document.annotation.proposal
    current = app.workspace.default_method("segmenter")
    if proposal and proposal.method:
        current = Method("segmenter", proposal.method, proposal.options)
    choose_method(app, current, lambda method: screen.background.segment(document, method))
