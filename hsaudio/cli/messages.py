"""Results go to stdout; messages and progress go to stderr, and never obey a file's name."""

import sys
import time
from collections.abc import Iterable
from typing import Self

import click

from hsaudio.model import HsaudioError
from hsaudio.render.text import plain

_QUIET_START_S = 1.0
_BAR_CELLS = 24


def emit(text: str) -> None:
    """Write a result to stdout as UTF-8, its line ends as they are."""
    _clear_progress()
    click.echo(text.encode(errors="backslashreplace"), nl=False)


def say(message: str) -> None:
    """Write one line to stderr."""
    _clear_progress()
    click.echo(f"hsaudio: {plain(message)}", err=True)


def say_error(error: BaseException, subject: object = "") -> None:
    """Write a failure as one line that names its subject."""
    message = str(error) or "out of memory"
    if not isinstance(error, HsaudioError | OSError | MemoryError):
        message = f"unexpected {type(error).__name__}: {error}; please report it"
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    say_traceback(error)
    say(_about(subject, message))


class Tracebacks:
    """Whether `--traceback` was given. Errors are also said outside the command's context."""

    are_wanted = False


def say_traceback(error: BaseException) -> None:
    """Write the calls that led to a plugin's failure, if they were asked for."""
    for note in getattr(error, "__notes__", ()) if Tracebacks.are_wanted else ():
        _clear_progress()
        click.echo("\n".join(map(plain, note.splitlines())), err=True)


def say_warnings(warnings: Iterable[str], subject: object = "") -> None:
    """Write each warning as a line that names its subject."""
    for warning in warnings:
        say(f"warning: {_about(subject, warning)}")


def _about(subject: object, message: str) -> str:
    return message if not subject or f"{subject}:" in message else f"{subject}: {message}"


class Progress:
    """A bar on a terminal once the work has proved long; elsewhere a line every ten seconds."""

    is_drawn = False

    def __init__(self, total: int) -> None:
        self._total = total
        self._on_terminal = sys.stderr.isatty()
        self._interval_s = 0.1 if self._on_terminal else 10.0
        self._due_s = time.monotonic() + max(_QUIET_START_S, self._interval_s)

    def update(self, done: float) -> None:
        """Report how many of the inputs are done, in part or whole."""
        if time.monotonic() < self._due_s:
            return
        self._due_s = time.monotonic() + self._interval_s
        share = min(max(done / self._total, 0), 1)
        count = f"{share:.0%}" + (f", {int(done)} of {self._total}" if self._total > 1 else "")
        if self._on_terminal:
            bar = "#" * round(share * _BAR_CELLS)
            click.echo(f"\r[{bar:-<{_BAR_CELLS}}] {count}", err=True, nl=False)
            Progress.is_drawn = True
        else:
            say(count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        _clear_progress()


def _clear_progress() -> None:
    if Progress.is_drawn:
        Progress.is_drawn = False
        click.echo(f"\r{'':{_BAR_CELLS + 32}}\r", err=True, nl=False)
