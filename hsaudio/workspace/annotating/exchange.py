"""Marks leaving a recording's layers, and entering its manual layer from a label file."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, get_args

from hsaudio.formats.files import counted
from hsaudio.formats.labels import read_labels
from hsaudio.model import InputError, Mark, Marks
from hsaudio.store.json_file import NotSavedError
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Outcome, Workspace

Layer = Literal["working", "manual", "auto"]
LAYERS: tuple[Layer, ...] = get_args(Layer)

# The coarsest format rounds times to the millisecond.
_SAME_TIME_S = 0.001


def layer_marks(workspace: Workspace, path: Path, layer: Layer) -> Outcome[Marks]:
    """Return one layer of a recording. Only the manual one never runs a segmenter."""
    warnings = list(workspace.load(path).warnings)
    if layer == "manual":
        marks = workspace.library.record(path).manual.read(warnings.append).marks
        return Outcome(marks, tuple(warnings))
    if layer == "auto":
        proposal = workspace.proposal(path)
        return Outcome(proposal.value.marks, (*warnings, *proposal.warnings))
    working = workspace.working_marks(path)
    return Outcome(working.value, (*warnings, *working.warnings))


def import_labels(
    workspace: Workspace, path: Path, labels_path: Path, time_unit: str | None, *, force: bool
) -> Outcome[Marks]:
    """Add a file's labels to a recording's manual layer, and return the marks that are new.

    Without `force`, nothing changes if a person's mark would give way. Where the file says that a
    stretch is fully annotated, no proposal is left open in it.
    """
    recording = workspace.load(path)
    labels = read_labels(
        labels_path, time_unit=time_unit, rate_hz=recording.rate_hz, duration_s=recording.duration_s
    )
    within = labels.marks.between(0, recording.duration_s)
    if not within:
        cause = f"every mark lies past the end of {path}" if labels.marks else "it holds no marks"
        raise InputError(f"{labels_path}: {cause}")
    annotation = Annotation(workspace.library.record(path))
    manual = annotation.manual
    new = Marks(mark for mark in within if not _is_among(mark, manual.marks))
    edit = editing.place(annotation, new)
    confirmed = {mark for mark in edit.removed if _is_among(mark, within)}
    edit = replace(
        edit,
        removed=edit.removed - confirmed,
        cleared=edit.cleared.union(labels.annotated or ()) - manual.cleared,
    )
    if edit.removed and not force:
        displaced = counted(len(edit.removed), "manual mark")
        raise InputError(f"{path}: these labels would replace {displaced}; --force lets them")
    annotation.apply(edit)
    if annotation.save_error:
        raise NotSavedError(annotation.save_error)
    notes = [f"{labels_path}: {note}" for note in labels.notes]
    if late := len(labels.marks) - len(within):
        notes.append(f"{labels_path}: left out the {counted(late, 'mark')} past the end")
    return Outcome(new, (*annotation.problems, *notes))


def _is_among(mark: Mark, others: Marks) -> bool:
    return any(
        other.label == mark.label
        and mark.text in ("", other.text)
        and max(abs(other.start_s - mark.start_s), abs(other.end_s - mark.end_s)) < _SAME_TIME_S
        for other in others.between(mark.start_s - _SAME_TIME_S, mark.end_s + _SAME_TIME_S)
    )
