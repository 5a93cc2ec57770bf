"""Writing a file so that it is either whole or untouched, whatever happens meanwhile."""

import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.6)


def draft_in(folder: Path) -> Path:
    """Return a free, hidden name. On Windows, `tempfile` tries for hours where access is denied."""
    return folder / f".{secrets.token_hex(6)}.part"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a hidden path to write to, which takes the place of `path` once the block ends well."""
    draft = draft_in(path.parent)
    try:
        yield draft
        _patiently(lambda: _sync_path(draft))
        move(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str) -> None:
    """Replace a file's content with UTF-8 text, its line ends as given."""
    write_bytes(path, text.encode(errors="backslashreplace"))


def write_bytes(path: Path, content: bytes) -> None:
    """Replace a file's content."""
    with replacing(path) as draft:
        draft.write_bytes(content)


def move(source: Path, target: Path) -> Path:
    """Rename a file or a folder in one step, in the place of any file there, and return it."""
    _patiently(lambda: source.replace(target))
    return target


def sync(descriptor: int) -> None:
    """Return once what was written would outlast a power cut."""
    if sys.platform == "darwin":  # whose fsync leaves the data in the drive's cache
        import fcntl

        with suppress(OSError):  # network disks do not know the request
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_path(path: Path) -> None:
    with path.open("rb+") as written:
        sync(written.fileno())


def _patiently(action: Callable[[], object]) -> None:
    """Wait out a virus scanner or an indexer, which on Windows holds each new file for a moment."""
    for pause_s in _PAUSES_S if sys.platform == "win32" else ():
        with suppress(PermissionError):
            action()
            return
        time.sleep(pause_s)
    action()
