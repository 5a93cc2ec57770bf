"""Going through a list of recordings, and leaving."""

from hsaudio.model import Marks
from hsaudio.store.record import Review
from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.tui.bench.commands.reviewing import has_proposal
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.document import Document

group = Group("Files")


@group.key("enter", hint=(6, "done"))
def done(screen: Main, document: Document) -> None:
    """Accept all, and next file."""
    if has_proposal(screen, document):
        screen.edit(editing.accept(document.annotation, document.marks))
        _finish(screen, document, "done")


@group.key("S")
def skip(screen: Main, document: Document) -> None:
    """Skip, and next file."""
    _finish(screen, document, "skipped")


def _finish(screen: Main, document: Document, review: Review) -> None:
    document.annotation.set_review(review)
    if document.annotation.save_error:
        screen.say(document.annotation.save_error)
    elif screen.index + 1 < len(screen.paths):
        screen.open_index(screen.index + 1)
    else:
        screen.say(f"{review.capitalize()}. This is the last file.")


@group.any_time("less_than_sign")
def previous_file(screen: Main) -> None:
    """Previous file."""
    if screen.index > 0:
        screen.open_index(screen.index - 1)
    else:
        screen.say("This is the first file.")


@group.any_time("greater_than_sign", hint=(15, "next file"))
def next_file(screen: Main) -> None:
    """Next file."""
    if screen.index + 1 < len(screen.paths):
        screen.open_index(screen.index + 1)
    else:
        screen.say("This is the last file.")


@group.any_time("escape")
def back(screen: Main) -> None:
    """Clear, or back to the list."""
    document = screen.document
    if document and document.view != document.view.unselected():
        screen.show(document.view.unselected())
    elif document and (screen.listener.loop or document.highlights):
        screen.listener.set_loop(())
        screen.shade(Marks())
    elif screen.pins.image or screen.pins.plot:
        screen.pins.clear()
    else:
        screen.call_later(screen.app.run_action, "back")


@group.any_time("q", hint=(99, "quit"))
def quit(screen: Main) -> None:
    """Quit."""
    screen.call_later(screen.app.run_action, "quit")
