"""The plugin contract: all that a segmenter, denoiser, canceller, detector or analysis needs."""

from hsaudio.model import (
    TIME_AXIS,
    Assessment,
    Axis,
    Beat,
    Column,
    Curve,
    Evidence,
    Finding,
    FindingKind,
    Floats,
    Image,
    InputError,
    Mark,
    Marks,
    NothingToMeasureError,
    Plot,
    Recording,
    Report,
    Rule,
    Scatter,
    Table,
    UsageError,
)
from hsaudio.plugin.assessing import Assessor
from hsaudio.plugin.job import Job
from hsaudio.plugin.kinds import Analysis, Canceller, Denoiser, Detector, JointAnalysis, Segmenter
from hsaudio.plugin.options import option
from hsaudio.plugin.registry import Registry

# Detectors take jobs, so the job's own module cannot import what runs them.
Job.default_assessor = Assessor(Registry())

__all__ = [
    "TIME_AXIS",
    "Analysis",
    "Assessment",
    "Axis",
    "Beat",
    "Canceller",
    "Column",
    "Curve",
    "Denoiser",
    "Detector",
    "Evidence",
    "Finding",
    "FindingKind",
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
    "Rule",
    "Scatter",
    "Segmenter",
    "Table",
    "UsageError",
    "option",
]
