"""Accepting a batch of recordings unseen, and taking that back. Both run in a worker."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hsaudio.model import HsaudioError
from hsaudio.workspace.annotating.annotation import Change
from hsaudio.workspace.annotating.bulk import accept_unseen, take_back
from hsaudio.workspace.workspace import Workspace


@dataclass
class Ruled:
    """What was changed in each recording, and why the others were left as they are."""

    changes: dict[Path, Change] = field(default_factory=dict)
    left: dict[Path, str] = field(default_factory=dict)

    def add(self, more: "Ruled") -> None:
        """Take in another batch."""
        self.changes |= more.changes
        self.left |= more.left


def accept_rows(workspace: Workspace, paths: Sequence[Path]) -> Ruled:
    """Accept each recording's proposals. One failure stops no other."""
    ruled = Ruled()
    for path in paths:
        try:
            outcome = accept_unseen(workspace, path)
        except HsaudioError as error:
            ruled.left[path] = str(error)
            continue
        if outcome.value is None:
            ruled.left[path] = "; ".join(outcome.warnings)
        else:
            ruled.changes[path] = outcome.value
    return ruled


def take_rows_back(workspace: Workspace, changes: Mapping[Path, Change]) -> Ruled:
    """Undo `accept_rows`, but not for a recording on which someone has worked since."""
    ruled = Ruled()
    for path, change in changes.items():
        try:
            if (review := workspace.library.sidecar(path).details.read().review) == "unseen":
                take_back(workspace, path, change)
                ruled.changes[path] = change
            else:
                ruled.left[path] = f"it is {review} by now"
        except HsaudioError as error:
            ruled.left[path] = str(error)
    return ruled
