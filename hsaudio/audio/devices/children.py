"""The child processes in which devices are opened.

There, native libraries cannot write on the screen, nothing that the app computes can hold up a
callback, and a driver that hangs or crashes takes nothing with it.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress
from typing import IO, Any

from hsaudio.model import HsaudioError

EXIT_TIMEOUT_S = 2.0
CRASHED = "The sound driver crashed: check the system's sound settings, then start hsaudio again"


def start_child(
    module: str, argument: str | None, connection: int = subprocess.PIPE
) -> subprocess.Popen[bytes]:
    """Run one of our modules, with pipes or a socket for its input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, argument or ""],  # -P: no code from a data folder
        stdin=connection,
        stdout=connection,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )


def end_child(child: subprocess.Popen[bytes]) -> None:
    """Wait for a child whose input has been closed, and kill it if it is stuck."""
    with suppress(subprocess.TimeoutExpired):
        child.wait(EXIT_TIMEOUT_S)
    child.kill()
    child.wait()


def answer(**fields: object) -> None:
    """In a child, tell the parent something, or else a `problem`, as one line."""
    sys.stdout.buffer.write(f"{json.dumps(fields)}\n".encode())
    sys.stdout.buffer.flush()


def read_answer(pipe: IO[bytes]) -> dict[str, Any]:
    """Wait for a child's answer, and raise its problem if it has one."""
    try:
        fields: dict[str, Any] = json.loads(pipe.readline())
    except ValueError as error:
        raise HsaudioError(CRASHED) from error
    if "problem" in fields:
        raise HsaudioError(fields["problem"])
    return fields
