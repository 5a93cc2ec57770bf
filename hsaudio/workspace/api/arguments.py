"""What the functions share: how they take paths and plugins, and how they warn."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from hsaudio.formats.files import TIME_UNITS
from hsaudio.model import UsageError
from hsaudio.plugin.kinds import Kind, Plugin
from hsaudio.plugin.method import Method
from hsaudio.plugin.options import Value
from hsaudio.workspace.workspace import Setup, Workspace

AnyPath = str | os.PathLike[str]
# A plugin's name, an object of its class, or the class.
Chosen = str | Plugin | type[Plugin]


def workspace_at(sessions: AnyPath | None, annotator: str | None = None) -> Workspace:
    """Return the workspace whose marks are kept in `sessions`, or in the usual folder."""
    return Workspace(Setup(None if sessions is None else Path(sessions), annotator=annotator))


def method_of(
    workspace: Workspace, kind: Kind, chosen: Chosen | None, options: Mapping[str, Value]
) -> Method:
    """Return the chosen or else the default plugin, with these options over its own."""
    if chosen is None or isinstance(chosen, str):
        is_default = not chosen and kind != "analysis"
        return Method(
            kind, workspace.default_method(kind).name if is_default else chosen or "", options
        )
    if getattr(chosen, "kind", None) != kind:
        raise UsageError(
            f"expected a plugin of the kind {kind}, or the name of one, not {chosen!r}"
        )
    method = workspace.registry.adopt(chosen() if isinstance(chosen, type) else chosen)
    return replace(method, options={**method.options, **options})


def check_time_unit(time_unit: str | None) -> None:
    """Raise UsageError unless it is a unit of label files, or None."""
    if time_unit not in (None, *TIME_UNITS):
        raise UsageError(f"time_unit must be one of {', '.join(TIME_UNITS)}, not {time_unit!r}")


def warn(subject: object, messages: Iterable[str]) -> None:
    """Issue each message as a warning at the line that called the public function."""
    for message in messages:
        warnings.warn(f"{subject}: {message}" if subject else message, stacklevel=3)
