"""Moving the cursor and the view, and selecting."""

from collections.abc import Iterable
from dataclasses import replace

from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.workspace.document import Document

group = Group("Moving")
_SAME_TIME_S = 1e-4


def step_to(screen: Main, document: Document, times_s: Iterable[float], direction: int) -> bool:
    """Go to the nearest of some times after (1) or before (-1) the cursor; say if there was one."""
    cursor_s = document.view.cursor_s
    ahead = [time_s for time_s in times_s if direction * (time_s - cursor_s) > _SAME_TIME_S]
    if ahead:
        screen.go_to(min(ahead) if direction > 0 else max(ahead))
    return bool(ahead)


@group.key("left")
def left(screen: Main, document: Document) -> None:
    """Cursor left."""
    screen.go_to(document.view.cursor_s - document.view.column_s)


@group.key("right")
def right(screen: Main, document: Document) -> None:
    """Cursor right."""
    screen.go_to(document.view.cursor_s + document.view.column_s)


@group.key("comma,shift+tab")
def previous_mark(screen: Main, document: Document) -> None:
    """Previous mark."""
    step_to(screen, document, (mark.centre_s for mark in document.marks), -1)


@group.key("full_stop,tab")
def next_mark(screen: Main, document: Document) -> None:
    """Next mark."""
    step_to(screen, document, (mark.centre_s for mark in document.marks), 1)


@group.key("up")
def previous_beat(screen: Main, document: Document) -> None:
    """Previous beat."""
    step_to(screen, document, (beat.s1.centre_s for beat in document.marks.beats()), -1)


@group.key("down")
def next_beat(screen: Main, document: Document) -> None:
    """Next beat."""
    step_to(screen, document, (beat.s1.centre_s for beat in document.marks.beats()), 1)


@group.key("pageup,left_parenthesis")
def page_back(screen: Main, document: Document) -> None:
    """Pan back."""
    screen.show(document.view.panned(-0.8))


@group.key("pagedown,right_parenthesis")
def page_on(screen: Main, document: Document) -> None:
    """Pan on."""
    screen.show(document.view.panned(0.8))


@group.key("home,circumflex_accent")
def to_start(screen: Main, document: Document) -> None:
    """Go to the start."""
    screen.go_to(0)


@group.key("end,dollar_sign")
def to_end(screen: Main, document: Document) -> None:
    """Go to the end."""
    screen.go_to(document.view.duration_s)


@group.key("plus,equals_sign", hint=(8, "zoom"))
def zoom_in(screen: Main, document: Document) -> None:
    """Zoom in."""
    screen.show(document.view.zoomed(closer=True))


@group.key("minus")
def zoom_out(screen: Main, document: Document) -> None:
    """Zoom out."""
    screen.show(document.view.zoomed(closer=False))


@group.key("z")
def zoom_to_beat(screen: Main, document: Document) -> None:
    """Zoom to selection or beat."""
    if span := screen.selection or screen.beat_span:
        screen.show(document.view.showing(*span))
    else:
        screen.say("There is no selection, and no beat at the cursor.")


@group.key("0")
def zoom_to_all(screen: Main, document: Document) -> None:
    """Show it all, or zoom back."""
    view = document.view
    is_all = view.end_s - view.start_s >= 0.999 * view.duration_s
    zoom_s = None if is_all else view.duration_s
    screen.show(replace(view, zoom_s=zoom_s, first_column=0).at(view.cursor_s))


@group.key("i")
def select(screen: Main, document: Document) -> None:
    """Start or end a selection."""
    view = document.view
    if view.anchor_s is None:
        screen.show(replace(view, anchor_s=view.cursor_s, selection=None))
        screen.say(f"Move to the other end, and press {screen.key_for('select')} again.")
    else:
        screen.show(replace(view, anchor_s=None))
