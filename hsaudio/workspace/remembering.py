"""Keeping the flags with which the app opened a file, so that it opens alike without them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hsaudio.formats.audio import Channels, read_audio
from hsaudio.model import InputError, Recording
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.opened import choices_file, stored_choices
from hsaudio.workspace.workspace import Workspace

_OTHER_RATE = "the rate has changed, but marks keep their times: any placed before may not fit"


def remember_choices(workspace: Workspace, path: Path, *, has_marks: bool) -> list[str]:
    """Store the choices that make a difference to a file, and return any warnings."""
    folder, chosen = workspace.library.folder, workspace.channels_for(path)
    if chosen == (before := stored_choices(folder, path)):
        return []
    recording = workspace.load(path)
    for name in ("rate_hz", "true_rate_hz", "sample_type", "variable", "pulse", "ecg", "sound"):
        fewer = replace(chosen, **{name: None})
        if fewer != chosen and _opens_alike(path, fewer, recording):
            chosen = fewer
    if chosen == before:
        return []
    try:
        choices_file(folder, path).update(lambda _: chosen)
    except NotSavedError as error:
        return [f"the choices that opened it were {error}"]
    is_retimed = chosen.true_rate_hz != before.true_rate_hz or before.rate_hz not in (
        None,
        chosen.rate_hz,
    )
    return [_OTHER_RATE] if is_retimed and has_marks else []


def _opens_alike(path: Path, channels: Channels, recording: Recording) -> bool:
    """Tell whether other choices give the same signals, and no further warning."""
    try:
        other = read_audio(path, channels)
    except InputError:
        return False
    ours, theirs = ({"": each, **each.side_channels} for each in (recording, other))
    return (
        set(other.warnings) <= set(recording.warnings)
        and ours.keys() == theirs.keys()
        and all(ours[role].rate_hz == theirs[role].rate_hz for role in ours)
        and all(np.array_equal(ours[role].samples, theirs[role].samples) for role in ours)
    )
