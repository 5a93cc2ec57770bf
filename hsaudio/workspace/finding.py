"""From the paths that a user names to the recordings that they mean."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hsaudio.formats.audio import SIGNAL_SUFFIXES
from hsaudio.formats.files import counted
from hsaudio.model import InputError
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.session import Session, audio_files_in

# What systems and archivers leave on a disk, in lower case. Hidden names are left out too.
_LITTER = frozenset(
    {"$recycle.bin", "recycler", "system volume information", "lost+found", "__macosx", "@eadir"}
    | {"thumbs.db", "desktop.ini"}
)
_MOST_SUFFIXES_NAMED = 4


@dataclass(frozen=True)
class Found:
    """Audio files, each once and in the order given, and a line for each path that gave none.

    `notes` say what was passed over, which is no failure.
    """

    paths: list[Path]
    problems: list[str]
    notes: list[str] = field(default_factory=list)


def find_recordings(given: Iterable[Path], signal_suffixes: Collection[str] = ()) -> Found:
    """Return the recordings among any mix of files, folders and sessions. None is opened.

    In a folder, files with one of `signal_suffixes` count too, but for a recording's labels.
    """
    paths: dict[Path, Path] = {}
    problems: list[str] = []
    notes: list[str] = []
    for path in given:
        search = _Search(signal_suffixes)
        try:
            found = list(search.recordings_at(path))
        except OSError as error:
            problems.append(f"{path}: {error.strerror}")
            continue
        problems += search.problems
        passed_over = search.passed_over()
        if not found and not search.problems:
            problems.append("; ".join([f"{path}: no audio files in this folder", *passed_over]))
        elif passed_over:
            notes.append(f"{path}: {'; '.join(passed_over)}")
        for each in found:
            paths.setdefault(each.absolute(), each)
    return Found(list(paths.values()), problems, notes)


def other_sites(path: Path) -> list[Path]:
    """Return the same subject's other recordings: a session's, or as CirCor's names tell."""
    if session := Session.at(path.parent):
        return [other for other in session.audio_paths() if other.name != path.name]
    if named := circor_subject_and_site(path):
        siblings = sorted(path.parent.glob(f"{named[0]}_*{path.suffix}"))
        return [other for other in siblings if other != path and circor_subject_and_site(other)]
    return []


class _Search:
    """A walk below one path, which keeps count of what it leaves out."""

    def __init__(self, signal_suffixes: Collection[str]) -> None:
        self.problems: list[str] = []
        self._signal_suffixes = signal_suffixes
        self._other_suffixes: Counter[str] = Counter()
        self._unreadable: list[Path] = []

    def recordings_at(self, path: Path) -> Iterator[Path]:
        """Yield a file, or all below a folder. Raises OSError if the path itself is unreadable."""
        try:
            if not path.exists():
                raise InputError(f"{path}: no such file or folder")
            if not path.is_dir():
                yield path
            elif session := Session.at(path):
                session.info.read()  # refuses a newer format
                yield from session.audio_paths()
            else:
                yield from self._below(path)
        except InputError as error:
            self.problems.append(str(error))

    def passed_over(self) -> list[str]:
        """Return a phrase on the files, and one on the folders, that were left out."""
        phrases = []
        if suffixes := [suffix for suffix, _ in self._other_suffixes.most_common()]:
            files = counted(self._other_suffixes.total(), "file")
            named = ", ".join(suffix or "no suffix" for suffix in suffixes[:_MOST_SUFFIXES_NAMED])
            phrases.append(f"passed over {files} ({named})")
            if signal := next((each[1:] for each in suffixes if each in SIGNAL_SUFFIXES), None):
                phrases.append(f"if sound is among them, add --signals {signal}")
        if self._unreadable:
            folders = counted(len(self._unreadable), "unreadable folder")
            phrases.append(f"passed over {folders}, such as {self._unreadable[0]}")
        return phrases

    def _below(self, folder: Path) -> Iterator[Path]:
        recordings = audio_files_in(folder)
        stems, subfolders = {path.stem for path in recordings}, []
        for path in sorted(folder.iterdir()):
            if path.name.startswith(".") or path.name.casefold() in _LITTER:
                continue
            if path.is_dir():
                subfolders.append(path)
            elif path.stem in stems:
                continue  # a recording, or its labels, header or signal file
            elif path.suffix.lower() in self._signal_suffixes:
                recordings.append(path)
            else:
                self._other_suffixes[path.suffix.lower()] += 1
        yield from sorted(recordings, key=str)
        for subfolder in subfolders:
            try:
                if not subfolder.is_symlink():
                    yield from self.recordings_at(subfolder)
            except OSError:
                self._unreadable.append(subfolder)
