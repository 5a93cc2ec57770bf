"""The data that every part shares: frozen, validated on construction, free of I/O."""

from hsaudio.model.errors import (
    HsaudioError,
    InputError,
    NothingToMeasureError,
    PluginError,
    UsageError,
)
from hsaudio.model.figures import TIME_AXIS, Axis, Curve, Image, Plot, Scatter
from hsaudio.model.findings import Assessment, Evidence, Finding, FindingKind, Rule
from hsaudio.model.marks import LABELS, Beat, Label, Mark, Marks
from hsaudio.model.recording import SITES, Floats, Recording, Site
from hsaudio.model.report import Part, Report
from hsaudio.model.table import Cell, Column, Table

__all__ = [
    "LABELS",
    "SITES",
    "TIME_AXIS",
    "Assessment",
    "Axis",
    "Beat",
    "Cell",
    "Column",
    "Curve",
    "Evidence",
    "Finding",
    "FindingKind",
    "Floats",
    "HsaudioError",
    "Image",
    "InputError",
    "Label",
    "Mark",
    "Marks",
    "NothingToMeasureError",
    "Part",
    "Plot",
    "PluginError",
    "Recording",
    "Report",
    "Rule",
    "Scatter",
    "Site",
    "Table",
    "UsageError",
]
