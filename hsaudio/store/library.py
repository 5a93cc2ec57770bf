"""The sessions folder: sessions, their trash, and the sidecars of loose files."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from hsaudio.formats.atomic import move
from hsaudio.model import InputError
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.names import free_paths, safe_name
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Sidecar


@dataclass(frozen=True)
class Library:
    """The folder need not exist; it is created by the first thing stored in it."""

    folder: Path

    def sessions(self) -> list[Session]:
        """Return the sessions, by folder name."""
        return _sessions_in(self.folder)

    def trashed(self) -> list[Session]:
        """Return the sessions in the trash."""
        return _sessions_in(self._trash)

    def create(self, info: SessionInfo) -> Session:
        """Return a new session, in a folder named after it. Renaming it later keeps the folder."""
        return Session.create(next(free_paths(self.folder, safe_name(info.name))), info)

    def trash(self, session: Session) -> Session:
        """Move a session to the trash, whole."""
        return _move(session, self._trash)

    def restore(self, session: Session) -> Session:
        """Move a session out of the trash."""
        return _move(session, self.folder)

    def sidecar(self, audio_path: Path) -> Sidecar:
        """Return a recording's sidecar: in its session, or else here, keyed by its content.

        A file that was marked while loose takes a copy of its sidecar into the session.
        """
        session = Session.at(audio_path.parent)
        if session and session.sidecar(audio_path).folder.exists():
            return session.sidecar(audio_path)
        loose = Sidecar(self._loose / content_key(audio_path))
        if session is None:
            return loose
        try:
            loose.copy_to(session.sidecar(audio_path))
        except OSError:
            return loose
        return session.sidecar(audio_path)

    def existing_sidecars(self, audio_paths: Iterable[Path]) -> Iterator[tuple[Path, Sidecar]]:
        """Yield the files that have a sidecar, reading only those whose size matches a key's."""
        sizes = {folder.name.partition("-")[0] for folder in self._loose.glob("*")}
        session_at = lru_cache(Session.at)
        for path in audio_paths:
            try:
                session = session_at(path.parent)
                is_in_session = session and session.sidecar(path).folder.is_dir()
                if is_in_session or str(path.stat().st_size) in sizes:
                    sidecar = self.sidecar(path)
                    if sidecar.folder.is_dir():
                        yield path, sidecar
            except (OSError, InputError):
                continue  # opening the file will say what is wrong with it

    @property
    def trials_folder(self) -> Path:
        """Where the results of blind trials go. No session's name starts with a plus."""
        return self.folder / "+trials"

    @property
    def _trash(self) -> Path:
        return self.folder / ".trash"

    @property
    def _loose(self) -> Path:
        return self.folder / ".loose"


def content_key(path: Path) -> str:
    """Return a name for a file's bytes: their number and their digest."""
    try:
        state = path.stat()
        return f"{state.st_size}-{_digest(path, state.st_size, state.st_mtime_ns)}"
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


@lru_cache(maxsize=1 << 16)
def _digest(path: Path, *_state: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _sessions_in(folder: Path) -> list[Session]:
    found = (Session.at(path) for path in sorted(folder.glob("[!.]*")))
    return [session for session in found if session]


def _move(session: Session, folder: Path) -> Session:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return Session(move(session.folder, next(free_paths(folder, session.folder.name))))
    except OSError as error:
        raise NotSavedError(f"{session.folder} was not moved: {error.strerror}") from error
