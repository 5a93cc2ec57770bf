"""The recordings of a study, each with its subject and the label to test or to learn."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.formats.named_files import folded_id, tidied
from hsaudio.formats.recording_sheet import Headings, Search, read_recording_sheet
from hsaudio.learn.labels import Labelled, Labels, read_class_folders, read_label_table
from hsaudio.model import InputError
from hsaudio.workspace.annotating.tagging import tag_kinds
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.studies.copies import copies_among
from hsaudio.workspace.studies.subjects import MANIFEST, is_data_set, subjects_of
from hsaudio.workspace.workspace import Workspace


def labelled_recordings(
    workspace: Workspace, path: Path, target: str | None, headings: Headings | None = None
) -> Labels:
    """Return the recordings in a sheet or a folder, with their labels.

    A label is a column of the sheet, else a tag, else the name of a recording's subfolder.
    """

    @cache
    def search(folder: Path) -> list[Path]:
        return find_recordings([folder], workspace.setup.signal_suffixes).paths

    if path.is_dir():
        labels = _folder_labels(workspace, path, target, search)
    else:
        labels = _sheet_labels(workspace, path, target, search, headings)
    return _without_copies(workspace, labels) if labels.were_searched else labels


def _folder_labels(
    workspace: Workspace, folder: Path, target: str | None, search: Search
) -> Labels:
    if target and is_data_set(folder):
        return _sheet_labels(workspace, folder / MANIFEST, target, search, None)
    if target and (values := _tag_values(workspace, search(folder), target)):
        return _tag_labels(target, search(folder), values, subjects_of(search(folder)))
    try:
        labels = read_class_folders(folder, target, search)
    except InputError as error:
        lack = f"no recording in it has the tag {target}" if target else "--target names a tag"
        raise InputError(f"{error}; {lack}") from error
    if target and any(kind.name == target for kind in tag_kinds(workspace)):
        warning = f"no recording has the tag {target}, so the subfolders are taken for its values"
        return replace(labels, warnings=(*labels.warnings, warning))
    return labels


def _sheet_labels(
    workspace: Workspace, path: Path, target: str | None, search: Search, headings: Headings | None
) -> Labels:
    try:
        return read_label_table(path, target, search, headings)
    except InputError:
        sheet = read_recording_sheet(path, search, headings)
        subjects = {row.path: row.subject for row in sheet.rows if row.path}
        if not target or folded_id(target) in map(folded_id, sheet.header):
            raise
        if not (values := _tag_values(workspace, subjects, target)):
            raise
    named = {path: name for path, name in subjects.items() if name} or subjects_of(subjects)
    labels = _tag_labels(target, [*subjects], values, named)
    return replace(labels, were_searched=not sheet.names_files)


def _tag_values(workspace: Workspace, paths: Iterable[Path], name: str) -> dict[Path, str]:
    stored = (path for path, _ in workspace.library.existing_sidecars(paths))
    return {path: tag.value for path in stored if (tag := workspace.tags(path).get(name))}


def _tag_labels(
    name: str, paths: Sequence[Path], values: Mapping[Path, str], subjects: Mapping[Path, str]
) -> Labels:
    spellings = {folded_id(value): tidied(value) for value in values.values()}
    rows = [
        Labelled(
            path, subjects.get(path, str(path)), spellings.get(folded_id(values.get(path, "")), "")
        )
        for path in paths
    ]
    kept = tuple(row for row in rows if row.label not in ("", "unknown"))
    lacking = [(row, f"no value for {name}") for row in rows if row.label in ("", "unknown")]
    warning = f"left out {counted(len(lacking), 'recording')} whose tag {name} is unset or unknown"
    return Labels(
        name,
        kept,
        (warning,) if lacking else (),
        has_subjects=all(row.path in subjects for row in kept),
        left_out=tuple(lacking),
        were_searched=True,
    )


def _without_copies(workspace: Workspace, labels: Labels) -> Labels:
    """Leave out processed copies. One with another label or subject is there on purpose."""
    alike = defaultdict(list)
    for row in labels.rows:
        alike[row.label, row.subject if labels.has_subjects else None].append(row.path)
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
