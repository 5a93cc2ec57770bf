"""Renaming a session's recording, and moving it to the trash and back, always with its marks.

The audio file moves in one step. Its label files are copied before that and removed after it, and
its record is found by content, so a crash at any moment leaves the sound with all of them.
"""

import errno
import filecmp
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hsaudio.formats.atomic import move, replacing
from hsaudio.formats.audio import is_audio_name
from hsaudio.model import InputError
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.library import Library, move_record
from hsaudio.store.names import safe_name
from hsaudio.store.session import Session
from hsaudio.store.sidecar import copy_record
from hsaudio.store.sounds import content_key


def rename_take(session: Session, path: Path, stem: str) -> Path:
    """Give a recording another name in its session, and return its path."""
    if not stem.strip():
        raise InputError("Give the recording a name.")
    if path.with_suffix(".hea").exists():
        raise InputError(f"{path.name} is part of a WFDB record, whose header holds its name")
    target = path.with_name(safe_name(stem.removesuffix(path.suffix)) + path.suffix)
    rename_back(session, path, target)
    return target


def rename_back(session: Session, renamed: Path, path: Path) -> None:
    """Give a recording the very name that it had, which need not be one that hsaudio would give."""
    if renamed == path:
        return
    session.tie(renamed)
    record, key = session.sidecar(renamed).folder, content_key(renamed)
    # Only beside an identical file, or where it could not be tied, does a record hold the name.
    records = {} if record.name == key else {record: record.with_name(f"{key}.{path.name}")}
    _move(session, renamed, path, records)


def trash_take(library: Library, session: Session, path: Path) -> Path:
    """Move a recording to the trash, where it is a session by itself, and return its path there."""
    info = session.info.read()
    name = f"{info.name or session.folder.name}: {path.name}"
    holder = library.create(replace(info, name=name), in_trash=True)
    try:
        _transfer(library, session, path, holder, holder.folder / path.name)
    finally:
        _remove_if_empty(holder)
    return holder.folder / path.name


def restore_take(library: Library, trashed: Path, session: Session) -> Path:
    """Move a recording from the trash into a session, under its own name if that is still free."""
    holder, target = Session(trashed.parent), session.folder / trashed.name
    if target.exists() or session.record_by_name(target).exists():
        target = session.free_audio_path(trashed.stem, trashed.suffix)
    _transfer(library, holder, trashed, session, target)
    _remove_if_empty(holder)
    return target


def _transfer(
    library: Library, source: Session, path: Path, destination: Session, target: Path
) -> None:
    """Move a recording to another session. If its record is held up, the next reader brings it."""
    key, record = content_key(path), library.record(path)
    if record.is_dir():
        library.whereabouts.note(key, record, path)
    _move(source, path, target, {})
    with suppress(OSError, NotSavedError):
        if record.is_dir():
            destination.info.upgrade()
            home = destination.free_record(target)
            library.whereabouts.note(key, home, target)
            (move_record if source.is_orphan(record) else copy_record)(record, home)


def _remove_if_empty(holder: Session) -> None:
    with suppress(OSError):
        if not (holder.audio_paths() or holder.records()):
            shutil.rmtree(holder.folder)


def _move(source: Session, path: Path, target: Path, records: Mapping[Path, Path]) -> None:
    """Move a recording, these records and the files named after it: all of them, or none."""
    companions = {
        each: target.with_name(target.stem + each.name.removeprefix(path.stem))
        for each in _named_after(source, path)
    }
    companions |= records
    _refuse_taken({path: target, **companions}, resumable=companions)
    # On a disk that ignores letter case, two names can be one file, which only needs renaming.
    copies = {old: new for old, new in companions.items() if not _are_one(old, new)}
    fresh = [new for new in copies.values() if not new.exists()]
    try:
        for old, new in copies.items():
            _copy(old, new)
        _move_file(path, target)
    except OSError as error:
        for new in fresh:
            _remove(new)
        raise NotSavedError(f"{path} was not moved: {error.strerror or error}") from error
    for old, new in companions.items():
        if old in copies:
            _remove(old)
        else:
            with suppress(OSError):
                move(old, new)


def _move_file(path: Path, target: Path) -> None:
    try:
        move(path, target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # a session may lie on another disk than the trash
            raise
        _copy(path, target)
        try:
            path.unlink()
        except OSError:
            _remove(target)
            raise


def _copy(old: Path, new: Path) -> None:
    if old.is_dir():
        copy_record(old, new)
    else:
        with replacing(new) as draft:
            shutil.copyfile(old, draft)


def _remove(path: Path) -> None:
    with suppress(OSError):
        (shutil.rmtree if path.is_dir() else Path.unlink)(path)


def _are_one(old: Path, new: Path) -> bool:
    return old.name.casefold() == new.name.casefold() and new.exists() and old.samefile(new)


def _named_after(session: Session, path: Path) -> list[Path]:
    """Return a recording's label files and other signals, unless they are another's too."""
    from hsaudio.formats.labels import label_stem  # not needed to paint the screen

    others = (each for each in session.folder.iterdir() if each not in (path, session.info.path))
    alike = [each for each in others if path.stem in (each.stem, label_stem(each))]
    if any(is_audio_name(each) and each.suffix.lower() != ".hea" for each in alike):
        return []
    return [each for each in alike if each.is_file()]


def _refuse_taken(moves: Mapping[Path, Path], resumable: Collection[Path]) -> None:
    """Refuse a name that is taken in any letter case, since some disks do not tell those apart.

    A copy of a label file, which a crash left under its new name, is no obstacle.
    """
    for old, new in moves.items():
        for other in set(new.parent.glob("*")).difference(moves):
            if other.name.casefold() == new.name.casefold() and not (
                old in resumable and filecmp.cmp(old, other, shallow=False)
            ):
                raise InputError(f"{other.name} exists; choose another name")
