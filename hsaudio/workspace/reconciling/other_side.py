"""What a recording's marks are set against: a colleague's layer, or labels in a file."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from hsaudio.formats.labels import LabelSource, label_sources, labels_beside
from hsaudio.formats.pairing import Name
from hsaudio.model import InputError, Marks, Recording, UsageError
from hsaudio.model.spans import Span
from hsaudio.model.tags import Tag
from hsaudio.store.annotators import work_by_name
from hsaudio.store.sidecar import OWN_LAYERS, Sidecar, layer_name
from hsaudio.workspace.annotating.exporting import check_layer, named_layer
from hsaudio.workspace.annotating.matching import is_of_other_sound, match_labels
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.workspace import Reference, Workspace


@dataclass(frozen=True)
class OtherSide:
    """Someone else's marks, under the name by which to speak of them.

    `annotated` gives the stretches that they speak for, if not the whole recording. `review` and
    `notes` are their author's, on the recording, as are `tags`. `is_colleague` is false for labels
    that merely lie beside it.
    """

    name: str
    marks: Marks
    annotated: tuple[Span, ...] | None = None
    review: str = ""
    notes: str = ""
    tags: tuple[Tag, ...] = ()
    is_colleague: bool = False


def other_side(
    workspace: Workspace, path: Path, sound: Recording | None = None
) -> OtherSide | None:
    """Return the reference that the user chose, else a named layer, else the labels beside it.

    Raises InputError if that cannot be read. `sound` spares decoding the recording again.
    """
    sidecar, reference = workspace.library.sidecar(path), workspace.setup.reference
    found = _locate(workspace, path, sidecar)
    is_colleague = not isinstance(found, Path)
    if isinstance(found, Path):
        found = LabelSource(found, Name.of_file(path, path))
    if isinstance(found, LabelSource):
        labels = found.read(
            sound or workspace.load(path), reference.time_unit if reference else None
        )
        if is_of_other_sound(labels, path):
            raise InputError(f"{found} was made for another file than {path}")
        name = labels.handover.annotator or "reference"
    elif found and (layer := named_layer(sidecar, found)):
        labels, name = layer, found
    else:
        return None
    handover = labels.handover
    said = handover.review, handover.notes, handover.tags
    return OtherSide(name, labels.marks, labels.annotated, *said, is_colleague)


def other_side_stamp(
    workspace: Workspace, path: Path, sidecar: Sidecar | None
) -> tuple[object, ...]:
    """Return what changes whenever the other side does, without reading it. Raises OSError.

    `sidecar` is None if nothing is stored about the recording.
    """
    found = _locate(workspace, path, sidecar)
    if isinstance(found, str):
        files = _files_of_layer(sidecar, found) if sidecar else []
    else:
        files = [found.path if isinstance(found, LabelSource) else found] if found else []
    states = [file.stat() for file in files]
    return tuple((str(found), state.st_size, state.st_mtime_ns) for state in states)


def check_reference(workspace: Workspace, paths: list[Path]) -> None:
    """Raise an HsaudioError if the chosen reference has nothing on any of these recordings."""
    reference = workspace.setup.reference
    if reference is None:
        return
    if Path(reference.where).exists():
        if reference.opened and not _sources(reference, workspace.setup.signal_suffixes):
            raise InputError(f"{reference.where}: no labels there share a recording's name")
    elif reference.where in OWN_LAYERS:
        raise UsageError(f"the reference is someone else's work, not your {reference.where} layer")
    elif reference.opened:
        try:
            check_layer(workspace, paths, reference.where)
        except UsageError as error:
            raise UsageError(f"{reference.where}: no such file or folder, and {error}") from None


def _files_of_layer(sidecar: Sidecar, name: str) -> list[Path]:
    if name in sidecar.layer_names():
        return [sidecar.layer(name).path]
    work = work_by_name(sidecar).get(name)
    return list(work.manual.path.parent.glob("*.json")) if work else []


def _locate(
    workspace: Workspace, path: Path, sidecar: Sidecar | None
) -> LabelSource | Path | str | None:
    """Return the reference's labels, the label file beside the recording, or a layer's name."""
    if workspace.setup.blind:
        return None
    if reference := workspace.setup.reference:
        if not Path(reference.where).exists():
            return layer_name(reference.where)
        if not reference.opened:  # from the list of sessions, any may be opened
            reference = Reference(reference.where, (path.parent,))
        return _sources(reference, workspace.setup.signal_suffixes).get(path.absolute())
    if sidecar and (names := sidecar.layer_names()):
        return names[0]
    return labels_beside(path)


@lru_cache(maxsize=1)
def _sources(reference: Reference, signal_suffixes: tuple[str, ...]) -> dict[Path, LabelSource]:
    paths, where = find_recordings(reference.opened, signal_suffixes).paths, Path(reference.where)
    sources, _ = label_sources(where)
    if len(paths) == len(sources) == 1 and where.is_file():
        return {paths[0].absolute(): sources[0]}
    pairs = match_labels(paths, reference.opened[0], sources)
    return {path.absolute(): source for path, source in pairs.items()}
