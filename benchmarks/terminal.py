"""A program in a pseudo-terminal, timed by what it writes. It needs Linux."""

import os
import select
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

Call = Sequence[str | Path]
HSAUDIO = Path(sys.executable).with_name("hsaudio")
_SETTLED_S = 0.15
_IDLE_S = 2


class Terminal:
    """`output` holds what `seconds_until` and `seconds_until_idle` have read."""

    def __init__(self, descriptor: int, started_s: float, pid: int) -> None:
        self._descriptor, self._started_s, self._pid = descriptor, started_s, pid
        self.output = bytearray()

    def seconds_until(self, text: bytes) -> float:
        """Return the time from the start until this text is written."""
        while text not in self.output:
            self.output += os.read(self._descriptor, 1 << 16)
        return time.perf_counter() - self._started_s

    def seconds_until_idle(self) -> float:
        """Return the time from the start to the last byte before it stops writing and computing."""
        last_s, spent_s = time.perf_counter(), -1.0
        while (now_s := self.processor_s()) > spent_s:
            spent_s = now_s
            while select.select([self._descriptor], [], [], _IDLE_S)[0]:
                self.output += os.read(self._descriptor, 1 << 16)
                last_s = time.perf_counter()
        return last_s - self._started_s

    def restart_with(self, key: bytes) -> None:
        """Press a key, and count time and output from then on."""
        self._started_s, self.output = time.perf_counter(), bytearray()
        os.write(self._descriptor, key)

    def seconds_to_answer(self, key: bytes) -> float | None:
        """Return the time from a key to the last byte that it causes; None if it causes none."""
        pressed_s, answered_s = time.perf_counter(), None
        os.write(self._descriptor, key)
        while select.select([self._descriptor], [], [], _SETTLED_S)[0]:
            os.read(self._descriptor, 1 << 16)
            answered_s = time.perf_counter() - pressed_s
        return answered_s

    def seconds_to_show(self, key: bytes, text: bytes) -> float:
        """Return the time from a key to a text that it causes, whatever else is being written."""
        while select.select([self._descriptor], [], [], 0)[0]:
            os.read(self._descriptor, 1 << 16)
        self.output.clear()
        pressed_s = time.perf_counter() - self._started_s
        os.write(self._descriptor, key)
        return self.seconds_until(text) - pressed_s

    def processor_s(self) -> float:
        """Return the processor time so far of the program and its children, living or not."""
        ticks = 0
        for path in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                fields = path.read_text().rpartition(")")[2].split()
                if self._pid in (int(path.parent.name), int(fields[1])):
                    ticks += sum(map(int, fields[11:15]))
        return ticks / os.sysconf("SC_CLK_TCK")


def empty_cache(scratch: Path) -> Path:
    """Return a new folder for hsaudio's cache."""
    return Path(tempfile.mkdtemp(dir=scratch))


@contextmanager
def in_terminal(call: Call, cache: Path, columns: int = 160, rows: int = 50) -> Iterator[Terminal]:
    """Run a program in full colour, for as long as the block."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (rows, columns))
    environment = {
        **os.environ,
        "TERM": "xterm-256color",
        "COLORTERM": "truecolor",
        "LANG": "C.UTF-8",
        "COLUMNS": str(columns),
        "LINES": str(rows),
        "HSAUDIO_CACHE_DIR": str(cache),
    }
    started_s = time.perf_counter()
    with subprocess.Popen(call, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as app:
        try:
            yield Terminal(ours, started_s, app.pid)
        finally:
            app.kill()
            os.close(ours)
            os.close(theirs)
    time.sleep(0.3)  # for its workers to go
