"""Placing, moving and deleting marks."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from hsaudio.model import HsaudioError, Label, Mark
from hsaudio.model.layers import Edit
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.annotating.review import nearest_sound_s
from hsaudio.workspace.document import Document

group = Group("Marking")
_NO_MARK = "There is no mark at the cursor."
_TAP_REACH_S = 0.1


def edit_chosen(
    bench: Bench, document: Document, edit: Callable[[Annotation, list[Mark]], Edit]
) -> None:
    """Edit the marks in the selection or the one at the cursor, or say that there is none."""
    if marks := document.chosen_marks:
        bench.edit(edit(document.annotation, marks))
    else:
        bench.say(_NO_MARK)


def _place(bench: Bench, document: Document, label: Label, text: str = "") -> None:
    view = document.view
    time_s = view.cursor_s
    if bench.services.player.playing and label in ("S1", "S2"):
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
    bench.edit(editing.place(document.annotation, [replace(mark, text=text)]))
    if [each.label for each in document.marks.of("S1", "S2")] == ["S1", "S2"]:
        offer = f"{bench.key_for('propose_like')} proposes the like of this beat throughout."
        bench.say(document.annotation.save_error or offer)


@group.key("1", hint=(2, "S1"))
def mark_s1(bench: Bench, document: Document) -> None:
    """Mark or tap S1."""
    _place(bench, document, "S1")


@group.key("2", hint=(3, "S2"))
def mark_s2(bench: Bench, document: Document) -> None:
    """Mark or tap S2."""
    _place(bench, document, "S2")


@group.key("3")
def mark_s3(bench: Bench, document: Document) -> None:
    """Mark S3."""
    _place(bench, document, "S3")


@group.key("4")
def mark_s4(bench: Bench, document: Document) -> None:
    """Mark S4."""
    _place(bench, document, "S4")


@group.key("5")
def mark_click(bench: Bench, document: Document) -> None:
    """Mark a click."""
    _place(bench, document, "click")


@group.key("6")
def mark_murmur(bench: Bench, document: Document) -> None:
    """Mark a murmur."""
    _place(bench, document, "murmur")


@group.key("7")
def mark_noise(bench: Bench, document: Document) -> None:
    """Mark noise."""
    _place(bench, document, "noise")


@group.key("t")
def note(bench: Bench, document: Document) -> None:
    """Write or change a note."""
    from hsaudio.tui.kit.prompt import Prompt

    old = document.note_at_cursor

    def keep(text: str | None) -> None:
        if old and text is not None:
            new = [replace(old, text=text)] if text else []
            bench.edit(editing.exchange(document.annotation, [old], new))
        elif text:
            _place(bench, document, "note", text)

    bench.services.window.open(Prompt(bench.services, "Note", old.text if old else ""), keep)


@group.key("x,delete,backspace", hint=(9, "delete"))
def delete(bench: Bench, document: Document) -> None:
    """Delete mark or selection."""
    edit_chosen(bench, document, editing.delete)


@group.key("s")
def snap(bench: Bench, document: Document) -> None:
    """Snap to the nearest sound."""
    mark = document.mark_at_cursor
    others = [other for other in document.marks.of("S1", "S2") if other != mark]
    from_s = mark.centre_s if mark else document.view.cursor_s
    alike = [other for other in others if mark and other.label == mark.label]
    sound_s = nearest_sound_s(document.recording, from_s, taken=others, alike=alike)
    if sound_s is None:
        bench.say("There is no sound near the cursor.")
    elif mark:
        _move(bench, document, sound_s - from_s, sound_s - from_s)
    else:
        bench.go_to(sound_s)


def _move(bench: Bench, document: Document, start_by_s: float, end_by_s: float) -> None:
    if (mark := document.mark_at_cursor) is None:
        bench.say(_NO_MARK)
        return
    moved = editing.moved(mark, start_by_s, end_by_s, document.view.duration_s)
    bench.edit(editing.exchange(document.annotation, [mark], [moved]))
    bench.go_to(moved.centre_s)


@group.key("left_square_bracket")
def onset_earlier(bench: Bench, document: Document) -> None:
    """Onset earlier."""
    _move(bench, document, -document.view.nudge_s, 0)


@group.key("right_square_bracket")
def onset_later(bench: Bench, document: Document) -> None:
    """Onset later."""
    _move(bench, document, document.view.nudge_s, 0)


@group.key("left_curly_bracket")
def end_earlier(bench: Bench, document: Document) -> None:
    """End earlier."""
    _move(bench, document, 0, -document.view.nudge_s)


@group.key("right_curly_bracket")
def end_later(bench: Bench, document: Document) -> None:
    """End later."""
    _move(bench, document, 0, document.view.nudge_s)


@group.any_time("u", hint=(4, "undo"))
def undo(bench: Bench) -> None:
    """Undo."""
    if bench.trail.finished:
        _take_up_again(bench)
    elif document := bench.document:
        _show_reversal(bench, document, document.annotation.undo(), "undo")


def _take_up_again(bench: Bench) -> None:
    """Go back to the recording that was finished last, as it was before that."""
    *earlier, (path, was_changed) = bench.trail.finished
    with suppress(HsaudioError):  # the file has gone, which opening it says
        if was_changed:
            bench.services.annotations.of(path).undo()
    bench.open_path(path)
    bench.trail.finished = earlier
    if bench.document:
        bench.say(f"Back in {path.name}, as it was before you finished it.")


@group.key("U")
def redo(bench: Bench, document: Document) -> None:
    """Redo."""
    _show_reversal(bench, document, document.annotation.redo(), "redo")


def _show_reversal(bench: Bench, document: Document, edit: Edit | None, verb: str) -> None:
    if edit is None:
        bench.say(f"There is nothing to {verb}.")
        return
    bench.marks_changed()
    view = document.view
    times_s = [mark.centre_s for mark in edit.added | edit.removed]
    spans = (span for span in edit.cleared | edit.uncleared if span[1] <= view.duration_s)
    times_s += [sum(span) / 2 for span in spans]
    if not times_s:
        bench.say(bench.message or f"{verb.capitalize()}ne.")
    elif not any(view.start_s <= time_s <= view.end_s for time_s in times_s):
        bench.go_to(min(times_s))
