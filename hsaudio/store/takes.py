"""Renaming a session's recording, and moving it to the trash and back, always with its marks."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hsaudio.formats.audio import is_audio_name
from hsaudio.model import InputError
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.library import Library
from hsaudio.store.names import safe_name
from hsaudio.store.session import Session


def rename_take(session: Session, path: Path, stem: str) -> Path:
    """Give a recording another name in its session, and return its path."""
    if not stem.strip():
        raise InputError("Give the recording a name.")
    if path.with_suffix(".hea").exists():
        raise InputError(f"{path.name} is part of a WFDB record, whose header holds its name")
    target = path.with_name(safe_name(stem.removesuffix(path.suffix)) + path.suffix)
    if target != path:
        _move(session, path, session, target)
    return target


def rename_back(session: Session, renamed: Path, path: Path) -> None:
    """Give a recording the very name that it had, which need not be one that hsaudio would give."""
    if renamed != path:
        _move(session, renamed, session, path)


def trash_take(library: Library, session: Session, path: Path) -> Path:
    """Move a recording to the trash, where it is a session by itself, and return its path there."""
    info = session.info.read()
    name = f"{info.name or session.folder.name}: {path.name}"
    holder = library.trash(library.create(replace(info, name=name)))
    try:
        _move(session, path, holder, holder.folder / path.name)
    except (InputError, NotSavedError):
        _remove_if_empty(holder)
        raise
    return holder.folder / path.name


def restore_take(trashed: Path, session: Session) -> Path:
    """Move a recording from the trash into a session, under its own name if that is still free."""
    holder, target = Session(trashed.parent), session.folder / trashed.name
    if target.exists() or session.sidecar(target).folder.exists():
        target = session.free_audio_path(trashed.stem, trashed.suffix)
    _move(holder, trashed, session, target)
    _remove_if_empty(holder)
    return target


def _remove_if_empty(holder: Session) -> None:
    with suppress(OSError):
        if not holder.audio_paths():
            shutil.rmtree(holder.folder)


def _move(source: Session, path: Path, destination: Session, target: Path) -> None:
    """Move a recording, its sidecar and the files named after it: all of them, or none."""
    done: list[tuple[Path, Path]] = []
    try:
        moves = {path: target} | {
            each: target.with_name(target.stem + each.suffix) for each in _named_after(source, path)
        }
        if source.sidecar(path).folder.exists():
            moves[source.sidecar(path).folder] = destination.sidecar(target).folder
        _refuse_taken({*moves.values(), destination.sidecar(target).folder}, moves)
        for old, new in moves.items():
            new.parent.mkdir(exist_ok=True)
            shutil.move(old, new)  # a session may lie on another disk than the trash
            done.append((old, new))
    except OSError as error:
        for old, new in reversed(done):
            with suppress(OSError):
                shutil.move(new, old)
        raise NotSavedError(f"{path} was not moved: {error.strerror or error}") from error


def _named_after(session: Session, path: Path) -> list[Path]:
    """Return a recording's label files and other signals, unless they are another's too."""
    alike = [each for each in session.folder.iterdir() if each.stem == path.stem and each != path]
    if any(is_audio_name(each) and each.suffix.lower() != ".hea" for each in alike):
        return []
    return [each for each in alike if each.is_file() and each != session.info.path]


def _refuse_taken(targets: Iterable[Path], leaving: Iterable[Path]) -> None:
    """Refuse a name that is taken in any letter case, since some disks do not tell those apart."""
    for target in targets:
        for other in set(target.parent.glob("*")).difference(leaving):
            if other.name.casefold() == target.name.casefold():
                raise InputError(f"{other.name} exists; choose another name")
