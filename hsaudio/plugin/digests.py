"""Digests of code and of model files, which are the same on any machine that has the same ones."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

# Each file's path, size and time of change.
Stamp = tuple[tuple[str, int, int], ...]

_MODEL_SUFFIXES = frozenset(
    {".npz", ".npy", ".json", ".onnx", ".pt", ".pth", ".safetensors", ".h5", ".tflite", ".bin"}
)


def stamp_of(files: Iterable[Path]) -> Stamp:
    """Return what changes when any of the files is edited."""
    states = {path: path.stat() for path in files if path.is_file()}
    return tuple(sorted((str(path), at.st_size, at.st_mtime_ns) for path, at in states.items()))


def is_model(path: Path) -> bool:
    """Say whether a file's suffix is one that holds weights or fitted values."""
    return path.suffix.lower() in _MODEL_SUFFIXES


def code_digest(files: Iterable[Path]) -> str:
    """Return the SHA-256 of the Python files among these."""
    return _digest(stamp_of(path for path in files if path.suffix == ".py"))


def model_digest(files: Iterable[Path]) -> str | None:
    """Return the SHA-256 of the model files among these, if there are any."""
    stamp = stamp_of(filter(is_model, files))
    return _digest(stamp) if stamp else None


@lru_cache(maxsize=16)
def _digest(stamp: Stamp) -> str:
    """Hash the files' own digests in sorted order, so that where they lie does not matter."""
    digests = sorted(hashlib.sha256(_content(Path(path))).digest() for path, _, _ in stamp)
    return hashlib.sha256(b"".join(digests)).hexdigest()


def _content(path: Path) -> bytes:
    content = path.read_bytes()
    return content.replace(b"\r\n", b"\n") if path.suffix in (".py", ".json") else content
