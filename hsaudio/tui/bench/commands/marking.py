"""Placing, moving and deleting marks."""

from dataclasses import replace

from hsaudio.model import Label
from hsaudio.model.layers import Edit
from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.tui.kit.screens import Prompt, app_of
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.review import nearest_sound_s
from hsaudio.workspace.document import Document

group = Group("Marking")
NO_MARK = "There is no mark at the cursor."
_TAP_REACH_S = 0.1


def _place(screen: Main, document: Document, label: Label, text: str = "") -> None:
    view = document.view
    time_s = view.cursor_s
    if app_of(screen).player.playing and label in ("S1", "S2"):
        # The playhead allows for the device's latency; this allows for the finger's.
        alike = document.marks.of(label)
        time_s = (
            nearest_sound_s(document.recording, time_s, reach_s=_TAP_REACH_S, alike=alike) or time_s
        )
    mark = editing.mark_around(time_s, label, document.marks, view.duration_s)
    if view.selection and (
        label not in ("S1", "S2") or view.selection[1] - view.selection[0] < 0.3
    ):
        mark = replace(mark, start_s=view.selection[0], end_s=view.selection[1])
        document.view = view.unselected()
    screen.edit(editing.place(document.annotation, [replace(mark, text=text)]))


@group.key("1", hint=(2, "S1"))
def mark_s1(screen: Main, document: Document) -> None:
    """Mark or tap S1."""
    _place(screen, document, "S1")


@group.key("2", hint=(3, "S2"))
def mark_s2(screen: Main, document: Document) -> None:
    """Mark or tap S2."""
    _place(screen, document, "S2")


@group.key("3")
def mark_s3(screen: Main, document: Document) -> None:
    """Mark S3."""
    _place(screen, document, "S3")


@group.key("4")
def mark_s4(screen: Main, document: Document) -> None:
    """Mark S4."""
    _place(screen, document, "S4")


@group.key("5")
def mark_click(screen: Main, document: Document) -> None:
    """Mark a click."""
    _place(screen, document, "click")


@group.key("6")
def mark_murmur(screen: Main, document: Document) -> None:
    """Mark a murmur."""
    _place(screen, document, "murmur")


@group.key("7")
def mark_noise(screen: Main, document: Document) -> None:
    """Mark noise."""
    _place(screen, document, "noise")


@group.key("t")
def note(screen: Main, document: Document) -> None:
    """Write or change a note."""
    mark = document.mark_at_cursor
    old = mark if mark and mark.label == "note" else None

    def keep(text: str | None) -> None:
        if old and text is not None:
            new = [replace(old, text=text)] if text else []
            screen.edit(editing.exchange(document.annotation, [old], new))
        elif text:
            _place(screen, document, "note", text)

    screen.app.push_screen(Prompt("Note", old.text if old else ""), keep)


@group.key("x,delete,backspace", hint=(9, "delete"))
def delete(screen: Main, document: Document) -> None:
    """Delete mark or selection."""
    if marks := document.chosen_marks:
        screen.edit(editing.delete(document.annotation, marks))
    else:
        screen.say(NO_MARK)


@group.key("s")
def snap(screen: Main, document: Document) -> None:
    """Snap to the nearest sound."""
    mark = document.mark_at_cursor
    others = [other for other in document.marks.of("S1", "S2") if other != mark]
    from_s = mark.centre_s if mark else document.view.cursor_s
    alike = [other for other in others if mark and other.label == mark.label]
    sound_s = nearest_sound_s(document.recording, from_s, taken=others, alike=alike)
    if sound_s is None:
        screen.say("There is no sound near the cursor.")
    elif mark:
        _move(screen, document, sound_s - from_s, sound_s - from_s)
    else:
        screen.go_to(sound_s)


def _move(screen: Main, document: Document, start_by_s: float, end_by_s: float) -> None:
    if (mark := document.mark_at_cursor) is None:
        screen.say(NO_MARK)
        return
    moved = editing.moved(mark, start_by_s, end_by_s, document.view.duration_s)
    screen.edit(editing.exchange(document.annotation, [mark], [moved]))
    screen.go_to(moved.centre_s)


@group.key("left_square_bracket")
def onset_earlier(screen: Main, document: Document) -> None:
    """Onset earlier."""
    _move(screen, document, -document.view.nudge_s, 0)


@group.key("right_square_bracket")
def onset_later(screen: Main, document: Document) -> None:
    """Onset later."""
    _move(screen, document, document.view.nudge_s, 0)


@group.key("left_curly_bracket")
def end_earlier(screen: Main, document: Document) -> None:
    """End earlier."""
    _move(screen, document, 0, -document.view.nudge_s)


@group.key("right_curly_bracket")
def end_later(screen: Main, document: Document) -> None:
    """End later."""
    _move(screen, document, 0, document.view.nudge_s)


@group.key("u", hint=(4, "undo"))
def undo(screen: Main, document: Document) -> None:
    """Undo."""
    _show_reversal(screen, document, document.annotation.undo(), "undo")


@group.key("U")
def redo(screen: Main, document: Document) -> None:
    """Redo."""
    _show_reversal(screen, document, document.annotation.redo(), "redo")


def _show_reversal(screen: Main, document: Document, edit: Edit | None, verb: str) -> None:
    if edit is None:
        screen.say(f"There is nothing to {verb}.")
        return
    screen.marks_changed()
    view = document.view
    times_s = [mark.centre_s for mark in edit.added | edit.removed]
    times_s += [sum(span) / 2 for span in edit.cleared | edit.uncleared]
    if not any(view.start_s <= time_s <= view.end_s for time_s in times_s):
        screen.go_to(min(times_s))
