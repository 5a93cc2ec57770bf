"""A terminal workstation for heart sounds, and its methods for use from Python."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hsaudio.model import Beat, HsaudioError, Mark, Marks, Recording, Report, Table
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
    # They load late, so that the command line pays for no more than it uses.
    if name in __all__:
        home = "hsaudio.model" if name[0].isupper() else "hsaudio.workspace.api"
        return getattr(import_module(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
