"""What identifies a sound, whatever its file is called: the digest of the file's bytes."""

import hashlib
from functools import lru_cache
from pathlib import Path

from hsaudio.model import InputError

_KEY_DIGITS = 32
_SIGNAL_SUFFIXES = (".dat", ".DAT", ".mat")


def sha256(path: Path) -> str:
    """Return a sound's digest, which is its file's. Raises InputError.

    Two patients' WFDB headers can be alike, so a header's covers its signal file too.
    """
    parts = map(path.with_suffix, _SIGNAL_SUFFIXES) if path.suffix.lower() == ".hea" else ()
    own, signals = file_sha256(path), {file_sha256(part) for part in parts if part.is_file()}
    return hashlib.sha256("".join([own, *sorted(signals)]).encode()).hexdigest() if signals else own


def file_sha256(path: Path) -> str:
    """Return a file's SHA-256 in hexadecimal. Raises InputError."""
    return _size_and_digest(path)[1]


def content_key(path: Path) -> str:
    """Return a name for a sound: its file's size and its digest. Raises InputError."""
    return f"{_size_and_digest(path)[0]}-{sha256(path)[:_KEY_DIGITS]}"


def file_key(path: Path) -> str:
    """Return the key of the file alone, by which earlier releases knew a WFDB header."""
    size_bytes, digest = _size_and_digest(path)
    return f"{size_bytes}-{digest[:_KEY_DIGITS]}"


def size_in(name: str) -> str:
    """Return the size, in digits, with which a content key begins."""
    return name.partition("-")[0]


def _size_and_digest(path: Path) -> tuple[int, str]:
    try:
        state = path.stat()
        # Two takes of one length can share a time of change, and one may get the other's name.
        stamp = state.st_size, state.st_mtime_ns, state.st_ctime_ns, state.st_ino
        return state.st_size, _digest(path, stamp)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


@lru_cache(maxsize=1 << 16)
def _digest(path: Path, _stamp: object) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
