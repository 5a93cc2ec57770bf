"""Where the work on each sound was saved, so that it can follow a file that moves."""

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

    def places(self, key: str) -> list[Place]:
        """Return where a sound has records, the last saved first."""
        with suppress(HsaudioError):
            top = self.library.absolute()
            places = (Place(top / record, top / audio) for record, audio in self._file(key).read())
            return [place for place in places if os.path.isdir(place.record)]  # noqa: PTH112
        return []

    def note(self, key: str, record: Path, audio: Path) -> None:
        """Remember where a record is about to be saved, if the disk allows."""
        new, known = Place(record.absolute(), audio.absolute()), self.places(key)
        if known[:1] != [new]:
            places = (new, *(place for place in known if place.record != new.record))
            short = tuple(Place(*map(self._shortened, place)) for place in places)
            with suppress(HsaudioError):
                self._file(key).update(lambda _: short)

    @property
    def _folder(self) -> Path:
        return self.library / ".whereabouts"

    def _file(self, key: str) -> JsonFile[tuple[Place, ...]]:
        return JsonFile(self._folder / f"{key}.json", _PLACES)

    def _shortened(self, path: Path) -> Path:
        top = self.library.absolute()
        return path.relative_to(top) if path.is_relative_to(top) else path


def _parse(fields: dict[str, Any]) -> tuple[Place, ...]:
    items = fields, *fields.get("earlier", ())
    return tuple(Place(Path(item["record"]), Path(item["audio"])) for item in items)


def _dump(places: tuple[Place, ...]) -> dict[str, object]:
    last, *earlier = ({"record": str(record), "audio": str(audio)} for record, audio in places)
    return {**last, "earlier": earlier}


_PLACES: Schema[tuple[Place, ...]] = Schema("hsaudio-whereabouts", (), _parse, _dump)
