"""Someone else's exception, told so that its author can find it."""

import traceback
from pathlib import Path

from hsaudio.model import PluginError


def explain(error: BaseException) -> str:
    """Return an exception as one line."""
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def plugin_failure(
    what: str, error: BaseException, module_name: str, otherwise: str = ""
) -> PluginError:
    """Return an error that names the plugin's last line to run, with the traceback as its note.

    Unlike a cause, a note survives the way from a worker process.
    """
    place = _last_place_in(module_name.partition(".")[0], error) or otherwise
    failure = PluginError(f"{what}: {explain(error)}" + f" ({place})" * bool(place))
    failure.add_note("".join(traceback.format_exception(error)))
    return failure


def place_of(function: object) -> str:
    """Return where a function begins, if it is written in Python."""
    code = getattr(function, "__code__", None)
    return _place(code.co_filename, code.co_firstlineno) if code else ""


def _last_place_in(package: str, error: BaseException) -> str:
    places = [
        _place(frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if str(frame.f_globals.get("__name__")).partition(".")[0] == package
        and Path(frame.f_code.co_filename).is_file()  # unlike what `dataclass` writes
    ]
    return places[-1] if places else ""


def _place(file_name: str, line: int) -> str:
    return f"{file_name}, line {line}"
