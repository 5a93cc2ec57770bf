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
    problems: list[str] = []
    for path in given:
        known_problems = len(problems)
        found = list(_recordings_at(path, problems))
        if not found and len(problems) == known_problems:
            problems.append(f"{path}: no audio files in this folder")
        for each in found:
            paths.setdefault(each.absolute(), each)
    return Found(list(paths.values()), problems)


def other_sites(path: Path) -> list[Path]:
    """Return the same subject's other recordings: a session's, or as CirCor's names tell."""
    if session := Session.at(path.parent):
        return [other for other in session.audio_paths() if other.name != path.name]
    if named := circor_subject_and_site(path):
        siblings = sorted(path.parent.glob(f"{named[0]}_*{path.suffix}"))
        return [other for other in siblings if other != path and circor_subject_and_site(other)]
    return []


def _recordings_at(path: Path, problems: list[str]) -> Iterator[Path]:
    """Yield a file, or all below a folder. What cannot be listed adds a problem, no more."""
    try:
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        if not path.is_dir():
            yield path
        elif session := Session.at(path):
            session.info.read()  # refuses a newer format
            yield from session.audio_paths()
        else:
            yield from audio_files_in(path)
            for child in sorted(path.glob("[!.]*/")):
                if child.is_dir() and not child.is_symlink():
                    yield from _recordings_at(child, problems)
    except InputError as error:
        problems.append(str(error))
    except OSError as error:
        problems.append(f"{path}: {error.strerror}")
