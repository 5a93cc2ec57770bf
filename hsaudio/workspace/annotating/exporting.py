"""A recording's marks on their way out: one layer, with the review that goes with it."""

from collections.abc import Collection, Iterable
from pathlib import Path

from hsaudio.formats.labels import Handover, LabelFile, Written, format_labels
from hsaudio.model import InputError, Marks, UsageError
from hsaudio.model.layers import Manual
from hsaudio.store.annotators import all_layers, hidden_work, work_by_name, work_passed_over
from hsaudio.store.sidecar import OWN_LAYERS, Details, Sidecar, layer_name
from hsaudio.store.sounds import sha256
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Outcome, Workspace


def read_layer(workspace: Workspace, path: Path, layer: str) -> LabelFile:
    """Return one layer of a recording. Only the working and the auto one run a segmenter."""
    warnings = list(workspace.load(path).warnings)
    sidecar = workspace.library.sidecar(path)
    if layer not in OWN_LAYERS:
        if not (named := named_layer(sidecar, layer)):
            raise InputError(f"{path}: it has no layer {layer!r}")
        return named
    if layer == "auto":
        proposal = workspace.proposal(path)
        return LabelFile(proposal.value.marks, (*warnings, *proposal.warnings))
    details, manual = sidecar.details.read(warnings.append), sidecar.manual.read(warnings.append)
    marks = manual.marks
    if layer == "working":
        working = workspace.working_marks(path)
        marks, warnings = working.value, [*warnings, *working.warnings]
    elif not workspace.setup.blind:
        warnings += work_passed_over(sidecar)
    handover = _handover(details, manual, marks)
    return LabelFile(marks, tuple(dict.fromkeys(warnings)), handover=handover)


def named_layer(sidecar: Sidecar, name: str) -> LabelFile | None:
    """Return an imported layer or else an annotator's work. Raises InputError if it is damaged."""
    damage: list[str] = []
    if layer_name(name) in sidecar.layer_names():
        layer = sidecar.layer(name).read(damage.append)
        handover = Handover(
            layer.review,
            layer.annotator,
            layer.notes,
            unchecked=layer.unchecked,
            tags=tuple(sorted(layer.tags)),
            blind=layer.blind,
        )
        hidden = hidden_work(sidecar, layer_name(name))
        labels = LabelFile(layer.marks, hidden, annotated=layer.annotated, handover=handover)
    elif work := work_by_name(sidecar).get(layer_name(name)):
        details, manual = work.details.read(damage.append), work.manual.read(damage.append)
        proposal = work.auto.read(damage.append)
        marks = manual.over(proposal.marks if proposal else Marks())
        labels = LabelFile(marks, handover=_handover(details, manual, marks))
    else:
        return None
    if damage:
        raise InputError(damage[0])
    return labels


def check_layer(workspace: Workspace, paths: Iterable[Path], layer: str) -> None:
    """Raise UsageError if none of the recordings has this layer."""
    if layer in OWN_LAYERS:
        return
    known: set[str] = set()
    for _, sidecar in workspace.library.existing_sidecars(paths):
        known |= all_layers(sidecar)
        if layer_name(layer) in known:
            return
    names = ", ".join((*OWN_LAYERS, *sorted(known)))
    raise UsageError(f"no recording has a layer {layer!r}; there are {names}")


def is_wanted(workspace: Workspace, path: Path, layer: str, reviews: Collection[str] = ()) -> bool:
    """Say whether a person has worked on a layer, and left it in one of `reviews` if any are given.

    The working and the auto layer always have something to show.
    """
    sidecar = workspace.library.sidecar(path)
    if layer not in OWN_LAYERS:
        named = named_layer(sidecar, layer)
        return named is not None and (not reviews or named.handover.review in reviews)
    if reviews:
        return sidecar.details.read().review in reviews
    return layer != "manual" or not Annotation(sidecar).is_untouched


def only_annotator(workspace: Workspace, path: Path) -> str | None:
    """Return the one person who has worked on a recording, if that is not the user."""
    sidecar = workspace.library.sidecar(path)
    names = [] if sidecar.has_work() else list(work_by_name(sidecar))
    return names[0] if len(names) == 1 else None


def export_marks(workspace: Workspace, path: Path, layer: str, format: str) -> Outcome[Written]:
    """Return a layer as the text of a label file, with notes on what that cannot hold."""
    labels = read_layer(workspace, path, layer)
    duration_s = workspace.load(path).duration_s
    empty = () if labels.marks else (f"there are no {layer} marks",)
    written = format_labels(labels.marks, format, duration_s, labels.handover, sha256(path))
    return Outcome(written, (*labels.notes, *empty))


def _handover(details: Details, manual: Manual, marks: Marks) -> Handover:
    unchecked = manual.unchecked.union(mark.span for mark in set(marks) - set(manual.marks))
    return Handover(
        details.review,
        details.annotator,
        details.notes,
        cleared=tuple(sorted(manual.cleared)),
        unchecked=tuple(sorted(unchecked)),
        tags=tuple(sorted(manual.tags)),
        blind=manual.blind,
    )
