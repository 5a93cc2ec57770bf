"""A terminal workstation for heart sounds, and its methods for use from Python."""

from importlib import import_module
from typing import TYPE_CHECKING

from hsaudio.model import Beat, HsaudioError, Mark, Marks, Recording, Report, Table

if TYPE_CHECKING:
    from hsaudio.workspace.api import analyze, cancel, denoise, load, segment

__version__ = "1.0.0"
__all__ = [
    "Beat",
    "HsaudioError",
    "Mark",
    "Marks",
    "Recording",
    "Report",
    "Table",
    "analyze",
    "cancel",
    "denoise",
    "load",
    "segment",
]


def __getattr__(name: str) -> object:
    # The functions load late, so that `hsaudio --help` does not pay for them.
    if name in __all__:
        return getattr(import_module("hsaudio.workspace.api"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
