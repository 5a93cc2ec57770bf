"""Label files in and out. Each format is a module with a `FORMAT`, listed in `catalogue`."""

from hsaudio.formats.labels.catalogue import (
    LABEL_FORMATS,
    format_labels,
    label_stem,
    label_suffix,
    labels_beside,
    read_labels,
)
from hsaudio.formats.labels.entries import Handover, LabelFile
from hsaudio.formats.labels.format import Written
from hsaudio.formats.labels.sources import LabelSource, label_sources

__all__ = [
    "LABEL_FORMATS",
    "Handover",
    "LabelFile",
    "LabelSource",
    "Written",
    "format_labels",
    "label_sources",
    "label_stem",
    "label_suffix",
    "labels_beside",
    "read_labels",
]
