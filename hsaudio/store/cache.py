"""Derived results that may be thrown away: the least recently used go first."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from hsaudio.formats.atomic import replacing

_CHECKSUM_BYTES = 32


class Cache:
    """Bytes by key, within a size limit. A disk that fails is a miss, never an error."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self.folder = folder
        self.limit_bytes = limit_bytes
        self._room_bytes = 0  # what may be added before the folder is measured again

    def get(self, *key: object) -> bytes | None:
        """Return what was put under a key, whose parts must have stable reprs."""
        path = self._path(key)
        try:
            stored = path.read_bytes()
            os.utime(path)
        except OSError:
            return None
        checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        return data if hashlib.sha256(data).digest() == checksum else None

    def put(self, data: bytes, *key: object) -> None:
        """Keep bytes under a key, unless they would crowd out most of the rest."""
        if len(data) > self.limit_bytes / 2:
            return
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            with replacing(self._path(key)) as draft:
                draft.write_bytes(hashlib.sha256(data).digest() + data)
            self._room_bytes -= _CHECKSUM_BYTES + len(data)
            if self._room_bytes < 0:
                self._prune()

    def _path(self, key: tuple[object, ...]) -> Path:
        return self.folder / f"{hashlib.sha256(ascii(key).encode()).hexdigest()[:40]}.bin"

    def _prune(self) -> None:
        states = {path: path.stat() for path in self.folder.glob("*.bin")}
        total_bytes = sum(state.st_size for state in states.values())
        for path in sorted(states, key=lambda path: states[path].st_mtime_ns):
            if total_bytes <= self.limit_bytes:
                break
            path.unlink(missing_ok=True)
            total_bytes -= states[path].st_size
        # Other processes write here too, so each looks again long before it has used all the room.
        self._room_bytes = (self.limit_bytes - total_bytes) // 16
