"""A terminal workstation for heart sounds, and its methods for use from Python."""

from importlib import import_module
from typing import TYPE_CHECKING

from hsaudio._version import __version__ as __version__

if TYPE_CHECKING:
    from hsaudio.model import Beat, HsaudioError, Mark, Marks, Recording, Report, Table
    from hsaudio.workspace.api import (
        analyze,
        cancel,
        denoise,
        groups,
        layers,
        load,
        read_marks,
        review_state,
        save_report,
        score,
        segment,
        set_review_state,
        set_tags,
        tags,
        working_marks,
        write_marks,
    )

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
    "groups",
    "layers",
    "load",
    "read_marks",
    "review_state",
    "save_report",
    "score",
    "segment",
    "set_review_state",
    "set_tags",
    "tags",
    "working_marks",
    "write_marks",
]


def __getattr__(name: str) -> object:
    # They load late, so that the command line pays for no more than it uses.
    if name in __all__:
        _show_in_notebooks()
        home = "hsaudio.model" if name[0].isupper() else "hsaudio.workspace.api"
        return getattr(import_module(home), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *(name for name in globals() if name.startswith("__"))]


def _show_in_notebooks() -> None:
    """Join the model to its HTML here, at the top, so that it need not know how it is drawn."""

    def as_html(shown: "Recording | Report | Table") -> str:
        from hsaudio.workspace.exporting.notebook import notebook_html

        return notebook_html(shown)

    for name in ("Recording", "Report", "Table"):
        getattr(import_module("hsaudio.model"), name)._repr_html_ = as_html
