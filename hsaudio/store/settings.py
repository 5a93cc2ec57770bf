"""The user's config.toml."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hsaudio.model import InputError

_DEFAULT_METHODS = dict.fromkeys(("segmenter", "denoiser", "canceller"), "learned")
_SETTING_TYPES = {
    "look": str,
    "device": str,
    "annotator": str,
    "cache_mb": int,
    "columns": list,
    "methods": dict,
    "keys": dict,
    "tags": dict,
}
_TYPE_WORDS = {str: "text in quotes", int: "a whole number", dict: "a [table]", list: "a [list]"}


@dataclass(frozen=True)
class Settings:
    """`methods` names the default plugin of each kind; `keys` maps an action to its keys.

    `columns` names the analyses that give a work list its columns. `tags` gives the choices of
    each of a study's own tags; one without choices takes any text.
    """

    look: str | None = None
    device: str | None = None
    annotator: str = ""
    cache_mb: int = 1000
    columns: Sequence[str] = ("summary",)
    methods: Mapping[str, str] = field(default_factory=lambda: _DEFAULT_METHODS)
    keys: Mapping[str, str] = field(default_factory=dict)
    tags: Mapping[str, Sequence[str]] = field(default_factory=dict)


def read_settings(path: Path) -> Settings:
    """Return the settings, or the defaults if there is no file. Raises InputError for a bad one."""
    if not path.is_file() or not path.stat().st_size:
        return Settings()
    import tomllib  # most users have no file, and need not wait for these

    from hsaudio.formats.text import read_text

    try:
        given = tomllib.loads(read_text(path).content)
        _check(given, _SETTING_TYPES)
        methods, keys = given.get("methods", {}), given.get("keys", {})
        _check(methods, dict.fromkeys(_DEFAULT_METHODS, str))
        _check(keys, dict.fromkeys(keys, str))
        for name in given.get("columns", ()):
            _check({"each of columns": name}, {"each of columns": str})
        for name, choices in given.get("tags", {}).items():
            _check_tag(name, choices)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from error
    return Settings(**{**given, "methods": {**_DEFAULT_METHODS, **methods}})


def _check(given: dict[str, Any], types: Mapping[str, type]) -> None:
    for name, value in given.items():
        if name not in types:
            raise ValueError(f"there is no setting {name!r}, only {', '.join(types)}")
        if type(value) is not types[name]:
            raise ValueError(f"{name} must be {_TYPE_WORDS[types[name]]}, not {value!r}")


def _check_tag(name: str, choices: object) -> None:
    if not name.isidentifier():
        raise ValueError(f"the tag {name!r} needs a name of letters, digits and underscores")
    if not isinstance(choices, list) or not all(
        isinstance(choice, str) and choice == choice.strip() != "" for choice in choices
    ):
        raise ValueError(f'the tag {name} needs a list of choices, as in ["yes", "no"], or []')
