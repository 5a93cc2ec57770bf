import errno
import os
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from hsaudio.store import locks
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.sidecar import Sidecar

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(params=[None, errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def disk(request, tmp_path, monkeypatch):
    """A folder on a disk that has locks, or refuses them in one of the usual ways."""

    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    if request.param:
        monkeypatch.setattr(fcntl, "flock", refuse)
    return tmp_path


def count_up(folder):
    Sidecar(folder).details.update(lambda details: replace(details, dropouts=details.dropouts + 1))


def test_writers_at_once_lose_nothing(disk):
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(count_up, [disk] * 12))
    assert Sidecar(disk).details.read().dropouts == 12


def test_a_lock_that_stays_held_is_named(disk, monkeypatch):
    monkeypatch.setattr(locks, "TIMEOUT_S", 0.05)
    with locks.locked(disk), pytest.raises(NotSavedError, match="another program holds it"):
        count_up(disk)


def test_a_marker_left_by_a_crash_does_not_block_for_ever(disk):
    (disk / ".lock-held").mkdir()
    os.utime(disk / ".lock-held", (time.time() - 60,) * 2)
    count_up(disk)
    assert Sidecar(disk).details.read().dropouts == 1


def test_whoever_may_write_the_folder_may_take_its_lock(tmp_path):
    tmp_path.chmod(0o770)
    count_up(tmp_path)
    assert (tmp_path / ".lock").stat().st_mode & 0o777 == 0o660


def test_a_colleagues_lock_file_from_an_older_release_still_locks(tmp_path, monkeypatch):
    def open_read_only(path, flags, *mode, real=os.open):
        if flags & os.O_RDWR and os.fspath(path).endswith(".lock"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, flags, *mode)

    (tmp_path / ".lock").touch()
    monkeypatch.setattr(os, "open", open_read_only)
    with (
        locks.locked(tmp_path),
        (tmp_path / ".lock").open() as other,
        pytest.raises(BlockingIOError),
    ):
        fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
