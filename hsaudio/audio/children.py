"""The child processes in which devices are opened.

There, native libraries cannot write on the screen, nothing that the app computes can hold up a
callback, and a driver that hangs or crashes takes nothing with it.
"""

import os
import subprocess
import sys
from contextlib import suppress

EXIT_TIMEOUT_S = 2.0


def start_child(
    module: str, device: str | None = None, connection: int = subprocess.PIPE
) -> subprocess.Popen[bytes]:
    """Run one of our modules on a device, with pipes or a socket for its input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, device or ""],  # -P: no code from a data folder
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
