"""The plugin contract: all that a segmenter, denoiser, canceller or analysis needs."""

from hsaudio.model import (
    TIME_AXIS,
    Axis,
    Beat,
    Column,
    Curve,
    Floats,
    Image,
    InputError,
    Mark,
    Marks,
    NothingToMeasureError,
    Plot,
    Recording,
    Report,
    Scatter,
    Table,
    UsageError,
)
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Analysis, Canceller, Denoiser, JointAnalysis, Segmenter
from hsaudio.plugin.options import option

__all__ = [
    "TIME_AXIS",
    "Analysis",
    "Axis",
    "Beat",
    "Canceller",
    "Column",
    "Curve",
    "Denoiser",
    "Floats",
    "Image",
    "InputError",
    "Job",
    "JointAnalysis",
    "Mark",
    "Marks",
    "NothingToMeasureError",
    "Plot",
    "Recording",
    "Report",
    "Scatter",
    "Segmenter",
    "Table",
    "UsageError",
    "option",
]
