"""Ruling on recordings without opening them."""

from pathlib import Path

from hsaudio.store.json_file import NotSavedError
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import FINISHED, Annotation, Change
from hsaudio.workspace.workspace import Outcome, Workspace


def accept_unseen(workspace: Workspace, path: Path) -> Outcome[Change | None]:
    """Accept a recording's proposals and record that nobody looked. Return what that changed.

    One that is finished, or that has no marks, is left as it is.
    """
    annotation = Annotation.of(workspace.library, path)
    was_cut_short = annotation.details.review == "unseen" and annotation.unchecked
    if annotation.details.review in FINISHED and not was_cut_short:
        return Outcome(None, (f"it is already {annotation.details.review}",))
    annotation.propose(workspace.proposal(path).value)
    if not annotation.marks:
        return Outcome(None, ("it has no marks to accept",))
    change = annotation.change_for(editing.accept(annotation, annotation.marks), "unseen")
    _make(annotation, change)
    return Outcome(change, tuple(annotation.problems))


def take_back(workspace: Workspace, path: Path, change: Change) -> None:
    """Undo what `accept_unseen` did."""
    _make(Annotation.of(workspace.library, path), change.inverse())


def _make(annotation: Annotation, change: Change) -> None:
    annotation.make(change)
    if annotation.save_error:
        raise NotSavedError(annotation.save_error)
