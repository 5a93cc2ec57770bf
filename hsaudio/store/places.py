"""Where hsaudio keeps things on this machine."""

import os
from pathlib import Path

import platformdirs

_DIRS = platformdirs.PlatformDirs("hsaudio", appauthor=False)


def sessions_folder(chosen: Path | None = None) -> Path:
    """Return `chosen`, else $HSAUDIO_SESSIONS, else ./sessions if it exists, else the user's."""
    here = Path("sessions")
    default = here if here.is_dir() else _DIRS.user_data_path / "sessions"
    return (chosen or _from_environment("HSAUDIO_SESSIONS", default)).absolute()


def config_folder() -> Path:
    """Return the folder of config.toml and of the user's `plugins` and `models`."""
    return _from_environment("HSAUDIO_CONFIG_DIR", _DIRS.user_config_path)


def cache_folder() -> Path:
    """Return the folder of what can be computed again."""
    return _from_environment("HSAUDIO_CACHE_DIR", _DIRS.user_cache_path)


def _from_environment(name: str, default: Path) -> Path:
    return Path(os.environ.get(name) or default).expanduser()
