"""hsaudio as plain functions: its methods, people's stored work, and statistics on a study."""

from hsaudio.workspace.api.methods import (
    analyze,
    cancel,
    denoise,
    load,
    read_marks,
    save_report,
    segment,
    write_marks,
)
from hsaudio.workspace.api.statistics import groups, score
from hsaudio.workspace.api.stored import (
    layers,
    review_state,
    set_review_state,
    set_tags,
    tags,
    working_marks,
)

__all__ = [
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
