"""Going through a list of recordings, and leaving."""

from hsaudio.model import Marks
from hsaudio.store.record import Review
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.commands.reviewing import accept_all, has_proposal
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document

group = Group("Files")


@group.key("enter", hint=(6, "done"))
def done(bench: Bench, document: Document) -> None:
    """Accept all, and next file."""
    if has_proposal(bench, document):
        accept_all(bench, document)
        _finish(bench, document, "done")


@group.key("S")
def skip(bench: Bench, document: Document) -> None:
    """Skip, and next file."""
    _finish(bench, document, "skipped")


def _finish(bench: Bench, document: Document, review: Review) -> None:
    document.annotation.set_review(review)
    if document.annotation.save_error:
        bench.say(document.annotation.save_error)
    elif bench.next_path:
        bench.open_index(bench.index + 1)
    else:
        bench.say(f"{review.capitalize()}. This is the last file.")


@group.any_time("less_than_sign")
def previous_file(bench: Bench) -> None:
    """Previous file."""
    if bench.index > 0:
        bench.open_index(bench.index - 1)
    else:
        bench.say("This is the first file.")


@group.any_time("greater_than_sign", hint=(15, "next file"))
def next_file(bench: Bench) -> None:
    """Next file."""
    if bench.next_path:
        bench.open_index(bench.index + 1)
    else:
        bench.say("This is the last file.")


@group.any_time("escape")
def back(bench: Bench) -> None:
    """Clear, or back to the list."""
    document = bench.document
    if document and document.view != document.view.unselected():
        bench.show(document.view.unselected())
    elif document and (bench.hearing.loop or document.highlights):
        bench.hearing.set_loop(())
        bench.shade(Marks())
    elif bench.pins.image or bench.pins.plot:
        bench.pins.clear()
    else:
        bench.services.window.back()


@group.any_time("q", hint=(99, "quit"))
def quit(bench: Bench) -> None:
    """Quit."""
    bench.services.window.quit()
