"""The sessions folder: sessions, their trash, and the way from any sound to its record."""

import errno
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path

from hsaudio.formats.atomic import draft_in, move
from hsaudio.model import InputError
from hsaudio.store.annotators import Annotator
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.names import free_paths, safe_name
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Sidecar, copy_record
from hsaudio.store.sounds import content_key, file_key, size_in
from hsaudio.store.whereabouts import Place, Whereabouts

_STILL_RECORDING_S = 60
_UNKNOWN = Path()


@dataclass(frozen=True)
class Library:
    """The folder need not exist; it is created by the first thing stored in it."""

    folder: Path
    annotator: Annotator = field(default_factory=Annotator)

    def sessions(self) -> list[Session]:
        """Return the sessions, by folder name."""
        return _sessions_in(self.folder)

    def sessions_elsewhere(self) -> list[Session]:
        """Return the sessions outside this folder in which work has been saved."""
        notes, top = self.whereabouts, self.folder.resolve()
        found = (_session_of(place.record) for key in notes.keys() for place in notes.places(key))  # noqa: SIM118
        folders = sorted({session.folder.resolve() for session in found if session})
        return [Session(folder) for folder in folders if not folder.is_relative_to(top)]

    def trashed(self) -> list[Session]:
        """Return the sessions in the trash."""
        return _sessions_in(self._trash)

    def create(self, info: SessionInfo, *, in_trash: bool = False) -> Session:
        """Return a new session, in a folder named after it. Renaming it later keeps the folder."""
        parent = self._trash if in_trash else self.folder
        return Session.create(next(free_paths(parent, safe_name(info.name))), info)

    def trash(self, session: Session) -> Session:
        """Move a session to the trash, whole."""
        return self._move(session, self._trash)

    def restore(self, session: Session) -> Session:
        """Move a session out of the trash."""
        return self._move(session, self.folder)

    def sidecar(self, audio_path: Path) -> Sidecar:
        """Return the annotator's work on a recording. Raises InputError if it cannot be read."""
        record = self.record(audio_path)
        locate = partial(self._place_to_save, content_key(audio_path), record, audio_path)
        return self.annotator.work_in(Sidecar(record, locate=locate))

    def record(self, audio_path: Path) -> Path:
        """Return the folder of a sound's record: in its session, or else here.

        A sound that is new to its place gets the work that was last saved for it elsewhere.
        """
        key, session = content_key(audio_path), Session.at(audio_path.parent)
        if session and _awaits_tying(session, audio_path):
            session.tie(audio_path)
            self.whereabouts.note(key, session.sidecar(audio_path).folder, audio_path)
        home = session.sidecar(audio_path).folder if session else self._loose / key
        if home.is_dir():
            if not session and any(self._has_left(key, place) for place in self._at(key, home)):
                self.whereabouts.note(key, home, audio_path)  # it has only been renamed
        elif source := self._source(key) or self._by_file_alone(audio_path):
            try:
                self._bring(key, source, Place(home, audio_path))
            except (OSError, NotSavedError):
                return home if home.is_dir() else (self._source(key) or source).record
        return home

    def existing_sidecars(self, audio_paths: Iterable[Path]) -> Iterator[tuple[Path, Sidecar]]:
        """Yield the files that have a record, reading only those whose size matches a key's."""
        keys = [*self.whereabouts.keys(), *(folder.name for folder in self._loose.glob("*"))]
        sizes, names_in = set(map(size_in, keys)), lru_cache(_record_names_and_sizes)
        for path in audio_paths:
            try:
                size, here = str(path.stat().st_size), names_in(path.parent)
                if size in sizes or size in here or path.name in here:
                    sidecar = self.sidecar(path)
                    if sidecar.folder.is_dir():
                        yield path, sidecar
            except (OSError, InputError):
                continue  # opening the file will say what is wrong with it

    @property
    def whereabouts(self) -> Whereabouts:
        return Whereabouts(self.folder)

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

    def _left_behind(self, key: str) -> Path:
        return self._loose / f"{key}.moved"

    def _at(self, key: str, record: Path) -> list[Place]:
        return [
            place for place in self.whereabouts.places(key) if place.record == record.absolute()
        ]

    def _has_left(self, key: str, place: Place) -> bool:
        if session := _session_of(place.record):
            return session.is_orphan(place.record)
        return place.record.name == key and not _holds(place.audio, key)

    def _source(self, key: str) -> Place | None:
        """Return the record that its sound has left, else the one that was saved last."""
        places = self.whereabouts.places(key)
        loose = (self._loose / key, self._left_behind(key))
        unnoted = (Place(folder, _UNKNOWN) for folder in loose if folder.is_dir())
        left = (place for place in places if self._has_left(key, place))
        return next(chain(left, places, unnoted), None)

    def _by_file_alone(self, audio_path: Path) -> Place | None:
        record = self._loose / file_key(audio_path)
        return Place(record, _UNKNOWN) if record.is_dir() else None

    def _bring(self, key: str, source: Place, new: Place) -> None:
        """Copy a record or, if its sound has left, move it: a stale one must not await a return."""
        if session := _session_of(new.record):
            session.info.upgrade()
        has_left = source.audio != _UNKNOWN and self._has_left(key, source)
        self.whereabouts.note(key, *new)
        if not has_left:
            copy_record(source.record, new.record)
        elif _session_of(source.record):
            move_record(source.record, new.record)
        else:  # it is kept as a last resort, since nobody knows whether other loose copies exist
            copy_record(source.record, new.record)
            shutil.rmtree(self._left_behind(key), ignore_errors=True)
            move(source.record, self._left_behind(key))

    def _place_to_save(self, key: str, record: Path, audio_path: Path) -> Path:
        """Return a record's folder, or the one to which another program has moved it since."""
        if not record.is_dir() and (other := self._source(key)):
            return self.record(audio_path) if _holds(audio_path, key) else other.record
        if session := _session_of(record):
            session.info.upgrade()
        elif record.parent != self._loose:
            raise NotSavedError(f"not saved: the session has gone from {audio_path.parent}")
        self.whereabouts.note(key, record, audio_path)
        return record

    def _move(self, session: Session, folder: Path) -> Session:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            moved = move(session.folder, next(free_paths(folder, session.folder.name)))
        except OSError as error:
            raise NotSavedError(f"{session.folder} was not moved: {error.strerror}") from error
        for path in Session(moved).audio_paths():  # for an app that has one of them open
            with suppress(InputError):
                if (record := Session(moved).sidecar(path).folder).is_dir():
                    self.whereabouts.note(content_key(path), record, path)
        return Session(moved)


def move_record(source: Path, target: Path) -> None:
    """Move a record, also to another disk. It is whole in one place at least, at every moment."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        move(source, target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        copy_record(source, target)
        shutil.rmtree(move(source, draft_in(source.parent)), ignore_errors=True)


def _awaits_tying(session: Session, audio_path: Path) -> bool:
    """Say whether a record goes by its file's name, though that file no longer grows."""
    if not (by_name := session.record_by_name(audio_path)).is_dir():
        return False
    session.info.read()  # refuses a newer format
    is_recent = abs(time.time() - audio_path.stat().st_mtime) < _STILL_RECORDING_S
    return not (is_recent and Sidecar(by_name).facts.read().interrupted)


def _holds(audio_path: Path, key: str) -> bool:
    with suppress(InputError):
        return content_key(audio_path) == key
    return False


def _session_of(record: Path) -> Session | None:
    return Session.at(record.parent.parent) if record.parent.name == "records" else None


def _record_names_and_sizes(folder: Path) -> set[str]:
    names = [record.name for record in session.records()] if (session := Session.at(folder)) else []
    return {*names, *map(size_in, names)}


def _sessions_in(folder: Path) -> list[Session]:
    found = (Session.at(path) for path in sorted(folder.glob("[!.]*")))
    return [session for session in found if session]
