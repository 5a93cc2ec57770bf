"""Labels on their way in: to a recording's manual layer, or to a named layer beside it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelFile, LabelSource
from hsaudio.model import InputError, Mark, Marks
from hsaudio.model.tags import Tag, by_name
from hsaudio.store.annotators import hidden_work
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.sidecar import REVIEW_STATES, NamedLayer, Sidecar
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import ACCEPTED, Annotation, Verdict
from hsaudio.workspace.annotating.matching import misfit
from hsaudio.workspace.workspace import Outcome, Workspace

# The coarsest format rounds times to the millisecond.
_SAME_TIME_S = 0.001


class NoMarksError(InputError):
    """A label file holds nothing to import."""


def import_labels(
    workspace: Workspace,
    path: Path,
    source: LabelSource,
    *,
    layer: str = "manual",
    time_unit: str | None = None,
    force: bool = False,
) -> Outcome[Marks]:
    """Store labels in a layer of a recording, and return the marks that are new.

    Without `force`, nothing changes if the labels do not fit the recording, or if a person's
    mark or tag would give way.
    """
    recording = workspace.load(path)
    labels = source.read(recording, time_unit)
    within = labels.marks.between(0, recording.duration_s)
    if labels.marks and not within:
        raise InputError(f"{source}: every mark lies past the end of {path}")
    if (reason := misfit(labels, path, recording.duration_s)) and not force:
        raise InputError(f"{source} does not fit {path}: {reason}; --force imports them anyway")
    if not (within or labels.handover):
        raise NoMarksError(f"{source}: it holds no marks")
    notes = [f"{source}: {note}" for note in labels.notes]
    if reason:  # the force may have been meant for marks that give way
        notes.append(f"{source} was imported though it does not fit: {reason}")
    if late := len(labels.marks) - len(within):
        notes.append(f"{source}: left out the {counted(late, 'mark')} past the end")
    sidecar, labels = workspace.library.sidecar(path), _signed(labels, within, workspace.annotator)
    try:
        if layer != "manual":
            new = _keep_beside(sidecar.located(), layer, labels, force=force)
            return Outcome(new, (*notes, *hidden_work(sidecar, layer)))
        annotation = Annotation(sidecar, blind=labels.handover.blind and not sidecar.has_work())
        new = _make_own(annotation, labels, recording.duration_s, force=force)
    except _DisplacedError as error:
        displaced = counted(error.args[0], f"{layer} {error.args[1]}")
        message = f"{path}: these labels would replace {displaced}; --force lets them"
        raise InputError(message) from None
    return Outcome(new, (*annotation.problems, *notes))


class _DisplacedError(Exception):
    """This many stored marks, or tags, would give way."""


def _signed(labels: LabelFile, marks: Marks, annotator: str) -> LabelFile:
    """Return the labels with these marks, and `annotator` on each checked one that names nobody."""
    handover = replace(labels.handover, annotator=labels.handover.annotator or annotator)
    unchecked = set(handover.unchecked)
    signed = (
        mark
        if mark.annotator or mark.span in unchecked
        else replace(mark, annotator=handover.annotator)
        for mark in marks
    )
    tags = (replace(tag, annotator=tag.annotator or handover.annotator) for tag in handover.tags)
    return replace(labels, marks=Marks(signed), handover=replace(handover, tags=tuple(tags)))


def _make_own(
    annotation: Annotation, labels: LabelFile, duration_s: float, *, force: bool
) -> Marks:
    """Add to the manual layer. No proposal stays open where the file's author has ruled."""
    manual, handover = annotation.manual, labels.handover
    new = Marks(mark for mark in labels.marks if not _is_among(mark, manual.marks))
    edit = editing.place(annotation, new)
    confirmed = {mark for mark in edit.removed if _is_among(mark, labels.marks)}
    ruled = [*(labels.annotated or ()), *handover.cleared]
    if handover.review in ACCEPTED and (new or annotation.is_untouched):
        ruled.append((0, round(duration_s, 6)))
    vouched = {mark.span for mark in labels.marks}.difference(handover.unchecked)
    edit = replace(
        edit,
        removed=edit.removed - confirmed,
        cleared=edit.cleared.union(ruled) - manual.cleared,
        unchecked=frozenset(mark.span for mark in new) - vouched,
        checked=edit.checked | (manual.unchecked & vouched),
        tagged=frozenset(_others(handover.tags, manual.tags)),
    )
    if edit.removed and not force:
        raise _DisplacedError(len(edit.removed), "mark")
    if not force and (lost := by_name(edit.tagged).keys() & by_name(manual.tags).keys()):
        raise _DisplacedError(len(lost), "tag")
    review = next((state for state in REVIEW_STATES if state == handover.review != "new"), None)
    is_all_theirs = all(_is_among(mark, labels.marks) for mark in manual.edited(edit).marks)
    is_open = annotation.details.review in ("new", "started")
    change = annotation.change_for(edit, review if is_all_theirs and (edit or is_open) else None)
    if edit or change.before.review != change.after.review:
        annotation.make(replace(change, after=Verdict(change.after.review, handover.annotator)))
    annotation.add_notes(handover.notes)
    if annotation.save_error:
        raise NotSavedError(annotation.save_error)
    return new


def _keep_beside(sidecar: Sidecar, name: str, labels: LabelFile, *, force: bool) -> Marks:
    """Make the labels all the marks of a named layer."""
    file, handover = sidecar.layer(name), labels.handover
    stored = file.read().marks
    if not force and (lost := sum(not _is_among(mark, labels.marks) for mark in stored)):
        raise _DisplacedError(lost, "mark")
    if not force and handover.review and (tags := _others(file.read().tags, handover.tags)):
        raise _DisplacedError(len(tags), "tag")

    def renewed(old: NamedLayer) -> NamedLayer:
        new = replace(old, marks=labels.marks, annotated=labels.annotated)
        if handover.review:
            new = replace(new, review=handover.review, annotator="", notes="", tags=frozenset())
        # A format that holds no state says nothing against what came before.
        return replace(
            new,
            annotator=handover.annotator or new.annotator,
            notes=handover.notes or new.notes,
            tags=frozenset(handover.tags) or new.tags,
            blind=handover.blind,
            unchecked=handover.unchecked,
        )

    file.update(renewed)
    return Marks(mark for mark in labels.marks if not _is_among(mark, stored))


def _others(tags: Iterable[Tag], known: Iterable[Tag]) -> list[Tag]:
    """Return the tags that say something else than the known ones, whoever set them."""
    said = {(tag.name, tag.value) for tag in known}
    return [tag for tag in tags if (tag.name, tag.value) not in said]


def _is_among(mark: Mark, others: Marks) -> bool:
    return any(
        other.label == mark.label
        and mark.text in ("", other.text)
        and max(abs(other.start_s - mark.start_s), abs(other.end_s - mark.end_s)) < _SAME_TIME_S
        for other in others.between(mark.start_s - _SAME_TIME_S, mark.end_s + _SAME_TIME_S)
    )
