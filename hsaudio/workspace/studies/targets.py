"""The recordings of a study, each with its subject and the label to test or to learn."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.formats.recording_sheet import Headings
from hsaudio.learn.labels import Labels, read_class_folders, read_label_table
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.studies.copies import copies_among
from hsaudio.workspace.workspace import Workspace


def labelled_recordings(
    workspace: Workspace, path: Path, target: str | None, headings: Headings | None = None
) -> Labels:
    """Return the recordings in a sheet, or in a folder for each class, with their labels."""

    def search(folder: Path) -> list[Path]:
        return find_recordings([folder], workspace.setup.signal_suffixes).paths

    if path.is_dir():
        labels = read_class_folders(path, target, search)
    else:
        labels = read_label_table(path, target, search, headings)
    return _without_copies(workspace, labels) if labels.were_searched else labels


def _without_copies(workspace: Workspace, labels: Labels) -> Labels:
    """Leave out processed copies. One with another label than its original is there on purpose."""
    alike = defaultdict(list)
    for row in labels.rows:
        alike[row.label].append(row.path)
    copies = copies_among(workspace, alike.values())
    if not copies:
        return labels
    copy, original = next(iter(copies.items()))
    warning = (
        f"left out {counted(len(copies), 'recording')} whose sound is a copy of another's, such as "
        f"{copy}, a copy of {original}"
    )
    dropped = [(row, "a copy of another") for row in labels.rows if row.path in copies]
    return replace(
        labels,
        rows=tuple(row for row in labels.rows if row.path not in copies),
        warnings=(*labels.warnings, warning),
        left_out=(*labels.left_out, *dropped),
    )
