"""The choices with which the app opened a file, such as its rate, kept by the file's content."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from hsaudio.formats.audio import Channels
from hsaudio.model import InputError
from hsaudio.store.json_file import JsonFile, Schema
from hsaudio.store.sounds import content_key

_TYPES = {
    **dict.fromkeys(("sound", "ecg", "pulse"), (int,)),
    **dict.fromkeys(("variable", "sample_type"), (str,)),
    **dict.fromkeys(("rate_hz", "true_rate_hz"), (int, float)),
}


def choices_file(sessions_folder: Path, audio_path: Path) -> JsonFile[Channels]:
    """Return where a file's choices are kept. Raises InputError if it cannot be read."""
    size, _, digest = content_key(audio_path).partition("-")
    return JsonFile(sessions_folder / ".opened" / size / f"{digest}.json", _CHOICES)


def stored_choices(sessions_folder: Path, audio_path: Path) -> Channels:
    """Return a file's choices. It is read only if a file of its size has some."""
    try:
        if (sessions_folder / ".opened" / str(audio_path.stat().st_size)).is_dir():
            return choices_file(sessions_folder, audio_path).read()
    except (OSError, InputError):
        pass  # opening the file will say what is wrong with it
    return Channels()


def _parse(stored: dict[str, Any]) -> Channels:
    given = {field.name: stored.get(field.name) for field in fields(Channels)}
    for name, value in given.items():
        if value is not None and type(value) not in _TYPES[name]:
            raise TypeError(f"{name} has the wrong type")
    return Channels(**given)


_CHOICES = Schema("hsaudio-opening-choices", Channels(), _parse, asdict)
