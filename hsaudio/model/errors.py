"""Failures that are shown to the user as one line, never as a traceback."""


class HsaudioError(Exception):
    """The root of hsaudio's errors. The message names the thing, the cause and any fix."""


class InputError(HsaudioError):
    """A file or recording cannot be used, or lacks something that the user must supply."""


class UsageError(HsaudioError):
    """The call is wrong: an unknown name, or an option out of range."""


class PluginError(HsaudioError):
    """A plugin failed to load, raised, or broke its contract."""


class NothingToMeasureError(HsaudioError):
    """The sound holds too little for a method: no beats, silence, too short, too narrow a band.

    This is a result, not a failure. The message becomes a warning, beside no marks, the sound
    unchanged or an empty table.
    """


def missing_extra(purpose: str, extra: str) -> HsaudioError:
    """Return the error for a feature whose optional dependency is not installed."""
    return HsaudioError(
        f'{purpose} needs the "{extra}" extra: run `pip install ".[{extra}]"` in hsaudio\'s folder'
    )
