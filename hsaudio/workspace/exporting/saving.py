"""What holds for every file that the app or the Python functions write for the user."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from hsaudio.model import InputError


def check_target(target: Path, suffixes: Sequence[str], *, overwrite: bool = False) -> None:
    """Raise InputError if a name has the wrong suffix, or is taken."""
    if target.suffix.lower() not in map(str.lower, suffixes):
        choices = " or ".join(filter(None, [", ".join(suffixes[:-1]), suffixes[-1]]))
        raise InputError(f"{target}: the name must end in {choices}")
    if os.path.lexists(target) and not overwrite:
        raise InputError(f"{target} exists; choose another name")


@contextmanager
def saving(target: Path, suffixes: Sequence[str], *, overwrite: bool = False) -> Iterator[None]:
    """Make ready to write a file. Any reason why it cannot be written becomes an InputError."""
    check_target(target, suffixes, overwrite=overwrite)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"{target}: {error.strerror}") from error
