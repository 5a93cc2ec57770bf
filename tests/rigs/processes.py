"""Starting other programs, and waiting for them however busy the machine is."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

HSAUDIO = [sys.executable, "-m", "hsaudio"]


def wait_until(
    condition: Callable[[], object], timeout_s: float = 60.0, every_s: float = 0.002
) -> None:
    deadline_s = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline_s, "waited in vain"
        time.sleep(every_s)


@contextmanager
def running(call: Sequence[str | Path], **options: Any) -> Iterator[subprocess.Popen[Any]]:
    with subprocess.Popen(call, **options) as process:
        try:
            yield process
        finally:
            process.kill()
