"""Going through a list of recordings, and leaving."""

from hsaudio.formats.files import counted
from hsaudio.model import Marks
from hsaudio.model.layers import Edit
from hsaudio.store.sidecar import Review
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.reviewing import has_proposal
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.bench.state.trail import Finished
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document

group = Group("Files")


@group.key("enter", hint=(6, "done"))
def done(bench: Bench, document: Document) -> None:
    """Accept all, and next file."""
    if not has_proposal(bench, document):
        return
    if (warning := _reason_to_look_again(bench, document)) and not bench.trail.is_repeated("done"):
        bench.say(f"{warning}; {bench.key_for('done')} again finishes the file.")
    else:
        _finish(bench, document, editing.accept(document.annotation, document.marks), "done")


def _reason_to_look_again(bench: Bench, document: Document) -> str | None:
    annotation = document.annotation
    if annotation.details.review == "done":
        return None
    if not document.marks:
        return f"Nothing is marked. {bench.key_for('skip')} skips it"
    odd = annotation.doubtful | (annotation.impossible & annotation.unchecked)
    if unseen := sum(mark.span not in bench.trail.visited for mark in odd):
        visit = bench.key_for("next_doubtful")
        return f"{counted(unseen, 'doubtful mark')} unseen. {visit} goes there"
    return None


@group.key("S")
def skip(bench: Bench, document: Document) -> None:
    """Skip, and next file."""
    _finish(bench, document, Edit(), "skipped")


def _finish(bench: Bench, document: Document, edit: Edit, review: Review) -> None:
    annotation = document.annotation
    finished = [*bench.trail.finished, Finished(bench.path, annotation.apply(edit, review))]
    annotation.save()  # what the disk refused before
    if annotation.save_error or not bench.next_path:
        bench.marks_changed()
        bench.say(bench.message or f"{review.capitalize()}. {_end_of_list(bench, 'last')}")
    else:
        bench.open_index(bench.index + 1)
        bench.trail.finished = finished


def _end_of_list(bench: Bench, end: str) -> str:
    if bench.services.window.can_go_back:  # where a search or a filter may hide others
        return (
            f"This is the {end} of the rows shown; {bench.key_for('back')} goes back to the list."
        )
    return f"This is the {end} file."


@group.key("E")
def export(bench: Bench, document: Document) -> None:
    """Export the marks."""
    from hsaudio.tui.bench.commands.export import ask_where

    if has_proposal(bench, document):
        ask_where(bench.services, document)


@group.key("I")
def save_clip(bench: Bench, document: Document) -> None:
    """Save what I hear."""
    from hsaudio.tui.bench.commands.sharing import ask_for_clip

    ask_for_clip(bench, document)


@group.key("Z")
def web_page(bench: Bench, document: Document) -> None:
    """Report as a web page."""
    from hsaudio.tui.bench.commands.sharing import ask_for_page

    ask_for_page(bench, document)


@group.any_time("less_than_sign")
def previous_file(bench: Bench) -> None:
    """Previous file."""
    if bench.index > 0:
        bench.open_index(bench.index - 1)
    else:
        bench.say(_end_of_list(bench, "first"))


@group.any_time("greater_than_sign", hint=(15, "next file"))
def next_file(bench: Bench) -> None:
    """Next file."""
    if bench.next_path:
        bench.open_index(bench.index + 1)
    else:
        bench.say(_end_of_list(bench, "last"))


@group.any_time("escape")
def back(bench: Bench) -> None:
    """Clear, or back to the list."""
    document = bench.document
    if document and document.view != document.view.unselected():
        bench.show(document.view.unselected())
    elif document and bench.hearing.mixing.is_open:
        bench.hearing.mixing.close()
        bench.hearing.remix(document)
    elif document and (bench.hearing.loop or document.highlights):
        bench.hearing.set_loop(())
        bench.shade(Marks())
    elif bench.pins.image or bench.pins.plot:
        bench.pins.clear()
    else:
        bench.services.window.clear_messages()
        bench.services.window.back()


@group.any_time("q", hint=(99, "quit"))
def quit(bench: Bench) -> None:
    """Quit."""
    bench.services.window.quit()
