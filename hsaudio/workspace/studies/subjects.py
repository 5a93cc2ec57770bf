"""Whose recording each is, so that statistics and splits can keep a person's together."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from hsaudio.formats.named_files import folded_id
from hsaudio.formats.recording_sheet import read_recording_sheet
from hsaudio.model import InputError
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.session import Session

MANIFEST, CARD, PROVENANCE = "manifest.csv", "README.md", "provenance.json"


def subjects_of(files: Iterable[Path], sheet: Path | None = None) -> dict[Path, str]:
    """Return the subject of each recording or label file for which something names one.

    That is `sheet`, else the manifest of a data set, else the session, else CirCor's file name.
    """
    files = list(files)

    @cache
    def named_in(table: Path) -> dict[Path, str]:
        return _named_in(table, files, must_name=table == sheet)

    is_set, found = cache(is_data_set), {}
    for file in files:
        whole = file.resolve()
        tables = [sheet] if sheet else [at / MANIFEST for at in whole.parents if is_set(at)]
        listed = (named_in(table).get(whole.with_suffix("")) for table in tables)
        if subject := next(filter(None, listed), "") or _own_subject(file):
            found[file] = subject
    return found


def is_data_set(folder: Path) -> bool:
    """Say whether a folder holds a data set as `export` writes one."""
    return all((folder / name).is_file() for name in (MANIFEST, PROVENANCE))


def _named_in(sheet: Path, files: list[Path], *, must_name: bool) -> dict[Path, str]:
    """Return subjects by path without its suffix, which labels share with their recording."""
    folder = sheet.parent.resolve()
    below = [whole for file in files if (whole := file.resolve()).is_relative_to(folder)]
    try:
        read = read_recording_sheet(folder / sheet.name, lambda _: below)
    except InputError:
        if must_name:
            raise
        return {}  # it has been edited since, and the other sources remain
    if must_name and not read.has_subjects:
        raise InputError(f"{sheet}: it has no column of subjects, such as subject or patient")
    return {row.path.resolve().with_suffix(""): row.subject for row in read.rows if row.path}


def _own_subject(file: Path) -> str:
    if session := Session.at(file.parent):
        return folded_id(session.info.read().subject) or session.folder.resolve().name
    named = circor_subject_and_site(file)
    return named[0] if named else ""
