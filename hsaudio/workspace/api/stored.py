"""People's stored work on a recording: its layers, with their marks, tags and review states."""

from collections.abc import Mapping
from pathlib import Path

from hsaudio.formats.audio import Channels
from hsaudio.model import Marks, UsageError
from hsaudio.store.annotators import all_layers
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.sidecar import OWN_LAYERS, REVIEWS, layer_name
from hsaudio.workspace.annotating import editing, tagging
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.annotating.exporting import read_layer
from hsaudio.workspace.api.arguments import AnyPath, warn, workspace_at
from hsaudio.workspace.workspace import Setup, Workspace


def working_marks(
    path: AnyPath,
    *,
    layer: str = "working",
    sessions: AnyPath | None = None,
    channel: int | None = None,
    variable: str | None = None,
    rate_hz: float | None = None,
    true_rate_hz: float | None = None,
    sample_type: str | None = None,
) -> Marks:
    """Return the marks that the app shows for a recording, or those of another of its `layers`.

    `sessions` is the folder that keeps marks, if not the usual one. The rest is as in `load`.
    """
    channels = Channels(channel, None, None, variable, rate_hz, true_rate_hz, sample_type)
    setup = Setup(None if sessions is None else Path(sessions), channels=channels)
    found = read_layer(Workspace(setup), Path(path), layer_name(layer))
    warn(path, found.notes)
    return found.marks


def layers(path: AnyPath, *, sessions: AnyPath | None = None) -> list[str]:
    """Return a recording's layers: working, manual and auto, then annotators' and imported ones."""
    sidecar = workspace_at(sessions).library.sidecar(Path(path))
    return [*OWN_LAYERS, *sorted(all_layers(sidecar))]


def tags(
    path: AnyPath, *, layer: str = "manual", sessions: AnyPath | None = None
) -> dict[str, str]:
    """Return the value of each tag that a person has set on a recording, by its name."""
    found = read_layer(workspace_at(sessions), Path(path), layer_name(layer))
    warn(path, found.notes)
    return {tag.name: tag.value for tag in found.handover.tags}


def set_tags(
    path: AnyPath,
    values: Mapping[str, str],
    *,
    annotator: str | None = None,
    sessions: AnyPath | None = None,
) -> None:
    """Store tags, as `hsaudio tag` does. An empty value removes a tag."""
    workspace = workspace_at(sessions, annotator)
    if wrong := [name for name, value in values.items() if not isinstance(value, str)]:
        raise UsageError(f"the value of the tag {wrong[0]} must be text")
    checked = tagging.checked_values(tagging.tag_kinds(workspace), values)
    warn(path, tagging.set_tags(workspace, Path(path), checked).warnings)


def review_state(path: AnyPath, *, layer: str = "manual", sessions: AnyPath | None = None) -> str:
    """Return how far a recording's review is: new, started, done, skipped or unseen."""
    found = read_layer(workspace_at(sessions), Path(path), layer_name(layer))
    warn(path, found.notes)
    return found.handover.review or "new"


def set_review_state(
    path: AnyPath, state: str, *, annotator: str | None = None, sessions: AnyPath | None = None
) -> None:
    """Store a review state. As in the app, "done" accepts the proposals that are still open."""
    if (review := next((each for each in REVIEWS if each == state), None)) is None:
        raise UsageError(f"state must be one of {', '.join(REVIEWS)}, not {state!r}")
    workspace = workspace_at(sessions, annotator)
    warn(path, workspace.load(Path(path)).warnings)
    annotation = Annotation.of(workspace.library, Path(path))
    if review == "done":
        annotation.propose(workspace.proposal(Path(path)).value)
    accepted = annotation.marks if review == "done" else ()
    annotation.apply(editing.accept(annotation, accepted), review)
    if annotation.save_error:
        raise NotSavedError(annotation.save_error)
