"""Versioned JSON files that are written atomically and under a lock."""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar

from hsaudio.formats.atomic import move, write_text
from hsaudio.model import HsaudioError, InputError
from hsaudio.store.locks import locked

_T = TypeVar("_T")


class NotSavedError(HsaudioError):
    """The disk refused a change. What was stored before is intact."""


@dataclass(frozen=True)
class Schema(Generic[_T]):
    """How one kind of value is stored. `parse` may raise any of the usual errors on bad data.

    `parse` takes every version up to `version`, and `dump` gives that one.
    """

    name: str
    blank: _T
    parse: Callable[[dict[str, Any]], _T]
    dump: Callable[[_T], Mapping[str, object]]
    version: int = 1


@dataclass(frozen=True)
class JsonFile(Generic[_T]):
    """One value on disk. A missing file reads as blank; a damaged one too, without a `fallback`."""

    path: Path
    schema: Schema[_T]

    def read(
        self, report: Callable[[str], None] | None = None, *, fallback: _T | None = None
    ) -> _T:
        """Return the value, telling `report` of damage. Raises InputError for a newer format."""
        try:
            value, damage = self._load(fallback)
        except OSError as error:
            value, damage = fallback or self.schema.blank, error.strerror or "unreadable"
        if damage and report:
            report(f"{self.path} is damaged ({damage}); it is kept, and the rest opens")
        return value

    def update(self, change: Callable[[_T], _T], *, fallback: _T | None = None) -> _T:
        """Change what is on disk now, not what was read earlier, and return the new value."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with locked(self.path.parent):
                value, damage = self._load(fallback)
                value = change(value)
                if damage:
                    self._set_aside()
                head = {"format": self.schema.name, "version": self.schema.version}
                write_text(self.path, _layout({**head, **self.schema.dump(value)}))
        except OSError as error:  # a lock's timeout is one too
            cause = error.strerror or "another program holds it"
            raise NotSavedError(f"not saved: {cause}: {self.path}") from error
        return value

    def upgrade(self) -> None:
        """Write the file in the current version, if it is whole and in an earlier one."""
        with suppress(OSError, ValueError, TypeError, KeyError, RecursionError):
            is_earlier = json.loads(self.path.read_bytes())["version"] < self.schema.version
            if is_earlier and not self._load(None)[1]:
                self.update(lambda value: value)

    def _load(self, fallback: _T | None) -> tuple[_T, str]:
        try:
            fields = json.loads(self.path.read_bytes())
            if fields["format"] != self.schema.name or fields["version"] < 1:
                raise ValueError(f"not in the format {self.schema.name}")
            if fields["version"] > self.schema.version:
                raise InputError(
                    f"{self.path} has format {self.schema.name} version {fields['version']}, but "
                    f"this hsaudio reads up to version {self.schema.version}: upgrade hsaudio"
                )
            return self.schema.parse(fields), ""
        except (FileNotFoundError, NotADirectoryError):
            return self.schema.blank, ""
        except KeyError as error:
            return fallback or self.schema.blank, f"{error} is missing"
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            return fallback or self.schema.blank, str(error)

    def _set_aside(self) -> None:
        names = (self.path.with_suffix(f".damaged-{number}.json") for number in count(1))
        move(self.path, next(name for name in names if not name.exists()))


def field_of(fields: object, name: str, expected: type[_T], default: _T) -> _T:
    """Return an optional field of a JSON object, or raise TypeError if it has the wrong type."""
    if not isinstance(fields, dict):
        raise TypeError(f"expected an object with {name}")
    value = fields.get(name)
    if value is None:
        return default
    if not isinstance(value, expected):
        raise TypeError(f"{name} has the wrong type")
    return value


def _layout(fields: Mapping[str, object]) -> str:
    """Return JSON with a line for each field and each item of a list, so that diffs read well."""

    def compact(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def spread(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(f"    {compact(item)}" for item in value) + "\n  ]"
        return compact(value)

    lines = (f"  {compact(name)}: {spread(value)}" for name, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
