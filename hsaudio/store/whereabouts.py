"""Where the work on each sound was last saved, so that it can follow a file that moves."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hsaudio.model import HsaudioError
from hsaudio.store.json_file import JsonFile, Schema


class Place(NamedTuple):
    """A record, and the audio file for which it was saved."""

    record: Path
    audio: Path


@dataclass(frozen=True)
class Whereabouts:
    """A note for each content key. They are only pointers: losing one loses no work.

    Paths within `library` are relative to it, so a copy of it never points back at the original.
    """

    library: Path

    def keys(self) -> list[str]:
        """Return the keys that have a note."""
        return [path.stem for path in self._folder.glob("*.json")]

    def find(self, key: str) -> Place | None:
        """Return where a sound's work was last saved. It may have gone since."""
        with suppress(HsaudioError):
            if place := self._file(key).read():
                return Place(*(self.library.absolute() / path for path in place))
        return None

    def note(self, key: str, record: Path, audio: Path) -> None:
        """Remember a place, if the disk allows."""
        place = Place(record.absolute(), audio.absolute())
        if place != self.find(key):
            with suppress(HsaudioError):
                self._file(key).update(lambda _: Place(*map(self._shortened, place)))

    def note_move(self, old: Path, new: Path) -> None:
        """Point at a session's new folder wherever a note pointed into its old one."""
        for record in new.glob("records/*"):
            key = record.name.partition(".")[0]
            if (place := self.find(key)) and place.record.is_relative_to(old.absolute()):
                self.note(key, record.with_name(place.record.name), new / place.audio.name)

    @property
    def _folder(self) -> Path:
        return self.library / ".whereabouts"

    def _file(self, key: str) -> JsonFile[Place | None]:
        return JsonFile(self._folder / f"{key}.json", _PLACE)

    def _shortened(self, path: Path) -> Path:
        top = self.library.absolute()
        return path.relative_to(top) if path.is_relative_to(top) else path


def _parse(fields: dict[str, Any]) -> Place | None:
    return Place(Path(fields["record"]), Path(fields["audio"]))


def _dump(place: Place | None) -> dict[str, object]:
    return {name: os.fspath(path) for name, path in place._asdict().items()} if place else {}


_PLACE: Schema[Place | None] = Schema("hsaudio-whereabouts", None, _parse, _dump)
