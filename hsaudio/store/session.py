"""A session: one subject's recordings, in a folder of plain files."""

import os
import shutil
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from hsaudio.formats.atomic import move, replacing
from hsaudio.formats.audio import is_audio_name
from hsaudio.model import InputError
from hsaudio.store.json_file import JsonFile, NotSavedError, Schema, field_of
from hsaudio.store.names import free_paths, safe_name
from hsaudio.store.sidecar import Sidecar
from hsaudio.store.sounds import content_key, size_in

_INFO_NAME = "session.json"


@dataclass(frozen=True, kw_only=True)
class SessionInfo:
    """Who was recorded. All is the user's own text, but `created_at`, which is ISO 8601."""

    name: str = ""
    subject: str = ""
    age: str = ""
    sex: str = ""
    notes: str = ""
    created_at: str = ""


@dataclass(frozen=True)
class Session:
    """A session's folder. Every audio file in it is one of its recordings."""

    folder: Path

    @classmethod
    def at(cls, folder: Path) -> "Session | None":
        """Return the session in a folder, if it holds one."""
        return cls(folder) if (folder / _INFO_NAME).is_file() else None

    @classmethod
    def create(cls, folder: Path, info: SessionInfo) -> "Session":
        """Make a folder a session, creating it if need be. An existing session is left as it is."""
        if session := cls.at(folder):
            return session
        cls(folder).info.update(lambda _: replace(info, created_at=info.created_at or now()))
        return cls(folder)

    @property
    def info(self) -> JsonFile[SessionInfo]:
        return JsonFile(self.folder / _INFO_NAME, _INFO)

    def audio_paths(self) -> list[Path]:
        """Return the recordings, by name."""
        return audio_files_in(self.folder)

    @property
    def records_folder(self) -> Path:
        return self.folder / "records"

    def sidecar(self, audio_path: Path) -> Sidecar:
        """Return the record of one of its recordings, which is found by the sound's content."""
        by_name = self.record_by_name(audio_path)
        with suppress(InputError):  # opening the file will say what is wrong with it
            if not by_name.is_dir():
                shared, own = self._records_by_content(audio_path)
                return Sidecar(own if os.path.isdir(own) else shared)  # noqa: PTH112  (long names)
        return Sidecar(by_name)

    def record_by_name(self, audio_path: Path) -> Path:
        """Return the record of a take whose sound is still coming, or of an earlier release."""
        return self.records_folder / audio_path.name

    def free_record(self, audio_path: Path) -> Path:
        """Return where a recording's record goes: apart, if an identical file has one already."""
        shared, own = self._records_by_content(audio_path)
        return own if shared.exists() else shared

    def tie(self, audio_path: Path) -> None:
        """Let a record that goes by a file's name go by its sound. On a read-only disk it stays."""
        by_name = self.record_by_name(audio_path)
        with suppress(OSError, NotSavedError):
            if by_name.is_dir():
                self.info.upgrade()
                move(by_name, self.free_record(audio_path))

    def records(self) -> list[Path]:
        """Return the folder of each record."""
        return sorted(self.records_folder.glob("[!.]*/"))

    def is_orphan(self, record: Path) -> bool:
        """Say whether a record is that of none of the session's recordings."""
        likely = (
            path
            for path in self.audio_paths()
            if record.name == path.name or size_in(record.name) == _size(path)
        )
        return all(self.sidecar(path).folder.name != record.name for path in likely)

    def free_audio_path(self, stem: str, suffix: str = ".wav") -> Path:
        """Return a path for a new recording, free of any earlier one's file and marks."""
        paths = free_paths(self.folder, safe_name(stem), suffix)
        return next(path for path in paths if not self.record_by_name(path).exists())

    def add(self, source: Path) -> Path:
        """Copy an audio file in, under a free name, and return the copy's path."""
        if source.suffix.lower() == ".hea" or not (source.is_file() and is_audio_name(source)):
            raise InputError(f"{source}: not a single audio file")
        target = self.free_audio_path(source.stem, source.suffix.lower())
        try:
            with replacing(target) as draft:
                shutil.copyfile(source, draft)
        except OSError as error:
            raise NotSavedError(f"{source} was not added: {error.strerror}") from error
        return target

    def _records_by_content(self, audio_path: Path) -> tuple[Path, Path]:
        key = content_key(audio_path)
        return self.records_folder / key, self.records_folder / f"{key}.{audio_path.name}"


def audio_files_in(folder: Path) -> list[Path]:
    """Return a folder's recordings by name, without opening one. A WFDB record counts once."""
    paths = sorted((path for path in folder.iterdir() if is_audio_name(path)), key=str)
    with_sound = {path.stem for path in paths if path.suffix.lower() != ".hea"}
    return [
        path
        for path in paths
        if not (path.suffix.lower() == ".hea" and path.stem in with_sound) and not path.is_dir()
    ]


def now() -> str:
    """Return the local time with its offset, as it is stored."""
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _size(path: Path) -> str:
    with suppress(OSError):
        return str(path.stat().st_size)
    return ""


def _parse_info(fields: dict[str, Any]) -> SessionInfo:
    return SessionInfo(**{name: field_of(fields, name, str, "") for name in asdict(SessionInfo())})


# Version 2 has the same fields. It keeps out releases that would look for records by name.
_INFO = Schema("hsaudio-session", SessionInfo(), _parse_info, asdict, version=2)
