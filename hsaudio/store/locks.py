"""One writer at a time in a folder, also on shared disks and between colleagues."""

import errno
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

TIMEOUT_S = 5
_POLL_S = 0.02
# A write takes milliseconds, so a marker this old was left by a crash.
_ABANDONED_S = 30
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EBADF}


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder's lock, or raise OSError. Where the disk has no locks, a marker stands in."""
    with ExitStack() as stack:
        try:
            stack.enter_context(_system_lock(folder / ".lock"))
        except OSError as error:
            if error.errno not in _NO_LOCKS and not isinstance(error, PermissionError):
                raise
            stack.enter_context(_marker(folder / ".lock-held"))
        yield


if sys.platform == "win32":

    @contextmanager
    def _system_lock(path: Path) -> Iterator[None]:
        from filelock import FileLock  # not needed to paint the screen

        with FileLock(path, timeout=TIMEOUT_S):
            yield

else:
    import fcntl

    @contextmanager
    def _system_lock(path: Path) -> Iterator[None]:
        """Lock a file that is as open as its folder. filelock's would be its first user's alone."""
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        except PermissionError:
            if not path.exists():
                raise
            descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW)  # enough, but on NFS
        try:
            with suppress(OSError):
                if os.fstat(descriptor).st_nlink == 1:
                    os.fchmod(descriptor, path.parent.stat().st_mode & 0o666)
            _wait_for(lambda: fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB))
            yield
        finally:
            os.close(descriptor)


@contextmanager
def _marker(path: Path) -> Iterator[None]:
    """Hold a folder as the lock, since making one is atomic on every disk."""

    def take() -> None:
        with suppress(OSError):
            if abs(time.time() - path.stat().st_mtime) > _ABANDONED_S:
                path.rmdir()
        path.mkdir()

    _wait_for(take)
    try:
        yield
    finally:
        with suppress(OSError):
            path.rmdir()


def _wait_for(take: Callable[[], None]) -> None:
    deadline_s = time.monotonic() + TIMEOUT_S
    while time.monotonic() < deadline_s:
        with suppress(BlockingIOError, FileExistsError):
            take()
            return
        time.sleep(_POLL_S)
    raise TimeoutError
