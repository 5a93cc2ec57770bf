"""The checks that every file of a user's passes before a reader looks into it."""

import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hsaudio.model import InputError

_LARGEST_POINTER_BYTES = 1024
# What a clone holds in place of a large file that was never fetched.
_POINTERS = {
    rb"version https://(git-lfs|hawser)\.github\.com/": ("a Git LFS", "git lfs pull"),
    rb"(/|[./]*\.git/)annex/objects/": ("a git-annex", "git annex get"),
}

TIME_UNITS = ("s", "ms", "samples")  # what the times in a table may be


class FormatError(Exception):
    """What is wrong with a file's content. `reading` puts the file's name in front."""


@contextmanager
def reading(path: Path, limit_bytes: int, limit_name: str) -> Iterator[None]:
    """Admit an ordinary file of bounded size, and turn failures to read it into InputError."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise FormatError("this is a folder, not a file")
        if not stat.S_ISREG(status.st_mode):
            raise FormatError("this is a pipe or a device; save its content to a file first")
        check_file_size(status.st_size, limit_bytes, limit_name)
        if status.st_size < _LARGEST_POINTER_BYTES:
            _refuse_pointer(path.read_bytes())
        yield
    except FileNotFoundError as error:
        raise InputError(f"{error.filename or path}: no such file") from error
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except FormatError as error:
        raise InputError(f"{path}: {error}") from error


@contextmanager
def naming(subject: object) -> Iterator[None]:
    """Turn a FormatError into an InputError that names its subject."""
    try:
        yield
    except FormatError as error:
        raise InputError(f"{subject}: {error}") from error


def check_file_size(size_bytes: int, limit_bytes: int, limit_name: str) -> None:
    """Raise FormatError if a file is too large."""
    if size_bytes > limit_bytes:
        raise FormatError(f"the file is larger than the limit of {limit_name}")


def _refuse_pointer(content: bytes) -> None:
    for beginning, (kind, command) in _POINTERS.items():
        if re.match(beginning, content):
            raise FormatError(f"this is {kind} pointer, not the file itself; run `{command}`")


def counted(count: int, noun: str) -> str:
    """Return "1 mark" or "2 marks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
