"""Moving the cursor and the view, and selecting."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating.sounds import sound_beyond_s
from hsaudio.workspace.document import Document

group = Group("Moving")
_SAME_TIME_S = 1e-4
_STRIDE_COLUMNS = 8


def step_to(bench: Bench, document: Document, times_s: Iterable[float], direction: int) -> bool:
    """Go to the nearest of some times after (1) or before (-1) the cursor; say if there was one."""
    cursor_s = document.view.cursor_s
    ahead = [time_s for time_s in times_s if direction * (time_s - cursor_s) > _SAME_TIME_S]
    if ahead:
        bench.go_to(min(ahead) if direction > 0 else max(ahead))
    return bool(ahead)


def step_round(
    bench: Bench, document: Document, times_s: Collection[float], direction: int
) -> bool:
    """Step through some times, round and round; say if there are any."""
    if times_s and not step_to(bench, document, times_s, direction):
        bench.go_to(min(times_s) if direction > 0 else max(times_s))
    return bool(times_s)


@group.key("left")
def left(bench: Bench, document: Document) -> None:
    """Cursor left."""
    bench.go_to(document.view.cursor_s - document.view.column_s)


@group.key("right")
def right(bench: Bench, document: Document) -> None:
    """Cursor right."""
    bench.go_to(document.view.cursor_s + document.view.column_s)


@group.key("shift+left,H")
def stride_left(bench: Bench, document: Document) -> None:
    """Cursor far left."""
    bench.go_to(document.view.cursor_s - _STRIDE_COLUMNS * document.view.column_s)


@group.key("shift+right,K")
def stride_right(bench: Bench, document: Document) -> None:
    """Cursor far right."""
    bench.go_to(document.view.cursor_s + _STRIDE_COLUMNS * document.view.column_s)


@group.key("J")
def previous_sound(bench: Bench, document: Document) -> None:
    """Previous sound."""
    _to_sound(bench, document, -1)


@group.key("j")
def next_sound(bench: Bench, document: Document) -> None:
    """Next sound, marked or not."""
    _to_sound(bench, document, 1)


def _to_sound(bench: Bench, document: Document, direction: int) -> None:
    if (time_s := sound_beyond_s(document.recording, document.view.cursor_s, direction)) is None:
        bench.say(f"No clear sound comes {'after' if direction > 0 else 'before'} the cursor.")
    else:
        bench.go_to(time_s)


@group.key("comma,shift+tab")
def previous_mark(bench: Bench, document: Document) -> None:
    """Previous mark."""
    step_to(bench, document, (mark.centre_s for mark in document.marks), -1)


@group.key("full_stop,tab")
def next_mark(bench: Bench, document: Document) -> None:
    """Next mark."""
    step_to(bench, document, (mark.centre_s for mark in document.marks), 1)


@group.key("up")
def previous_beat(bench: Bench, document: Document) -> None:
    """Previous beat."""
    step_to(bench, document, (beat.s1.centre_s for beat in document.marks.beats()), -1)


@group.key("down")
def next_beat(bench: Bench, document: Document) -> None:
    """Next beat."""
    step_to(bench, document, (beat.s1.centre_s for beat in document.marks.beats()), 1)


@group.key("pageup,left_parenthesis")
def page_back(bench: Bench, document: Document) -> None:
    """Pan back."""
    bench.show(document.view.panned(-0.8))


@group.key("pagedown,right_parenthesis")
def page_on(bench: Bench, document: Document) -> None:
    """Pan on."""
    bench.show(document.view.panned(0.8))


@group.key("home,circumflex_accent")
def to_start(bench: Bench, document: Document) -> None:
    """Go to the start."""
    bench.go_to(0)


@group.key("end,dollar_sign")
def to_end(bench: Bench, document: Document) -> None:
    """Go to the end."""
    bench.go_to(document.view.duration_s)


@group.key("plus,equals_sign", hint=(8, "zoom"))
def zoom_in(bench: Bench, document: Document) -> None:
    """Zoom in."""
    bench.show(document.view.zoomed(closer=True))


@group.key("minus")
def zoom_out(bench: Bench, document: Document) -> None:
    """Zoom out."""
    bench.show(document.view.zoomed(closer=False))


@group.key("z")
def zoom_to_beat(bench: Bench, document: Document) -> None:
    """Zoom to selection or beat."""
    if span := bench.selection or bench.beat_span:
        bench.show(document.view.showing(*span))
    else:
        bench.say("There is no selection, and no beat at the cursor.")


@group.key("0")
def zoom_to_all(bench: Bench, document: Document) -> None:
    """Show it all, or zoom back."""
    view = document.view
    is_all = view.end_s - view.start_s >= 0.999 * view.duration_s
    zoom_s = None if is_all else view.duration_s
    bench.show(replace(view, zoom_s=zoom_s, first_column=0).at(view.cursor_s))


@group.key("i")
def select(bench: Bench, document: Document) -> None:
    """Start or end a selection."""
    view = document.view
    if view.anchor_s is None:
        bench.show(replace(view, anchor_s=view.cursor_s, selection=None))
        bench.say(f"Move to the other end, and press {bench.key_for('select')} again.")
    else:
        bench.show(replace(view, anchor_s=None))
