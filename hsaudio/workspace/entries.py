"""From the paths that a user names to the recordings that they mean."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from hsaudio.model import InputError
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.session import Session, audio_files_in


@dataclass(frozen=True)
class Found:
    """Audio files, each once and in the order given, and a line for each path that gave none."""

    paths: list[Path]
    problems: list[str]


def find_recordings(given: Iterable[Path]) -> Found:
    """Return the recordings among any mix of files, folders and sessions. None is opened."""
    paths: dict[Path, Path] = {}
    problems = []
    for path in given:
        try:
            for found in _recordings_at(path):
                paths.setdefault(found.absolute(), found)
        except InputError as error:
            problems.append(str(error))
        except OSError as error:
            problems.append(f"{error.filename or path}: {error.strerror}")
    return Found(list(paths.values()), problems)


def other_sites(path: Path) -> list[Path]:
    """Return the same subject's other recordings: a session's, or as CirCor's names tell."""
    if session := Session.at(path.parent):
        return [other for other in session.audio_paths() if other.name != path.name]
    if named := circor_subject_and_site(path):
        siblings = sorted(path.parent.glob(f"{named[0]}_*{path.suffix}"))
        return [other for other in siblings if other != path and circor_subject_and_site(other)]
    return []


def _recordings_at(path: Path) -> list[Path]:
    if not path.is_dir():
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        return [path]
    if found := list(_walk(path)):
        return found
    raise InputError(f"{path}: no audio files in this folder")


def _walk(folder: Path) -> Iterator[Path]:
    files = audio_files_in(folder)
    yield from files
    if session := Session.at(folder):
        session.info.read()  # refuses a newer format
        return
    for child in sorted(folder.glob("[!.]*/")):
        if child.is_dir() and not child.is_symlink():
            yield from _walk(child)
