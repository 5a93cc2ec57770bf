"""A program in a pseudo-terminal: keys go in, and every byte that comes out is kept."""

import os
import re
import subprocess
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from tests.rigs.processes import running, wait_until

_ESCAPE_CODE = re.compile(r"\x1b\[[0-?]*[ -/]*[@-~]")
_VARIABLES = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8"}


class Terminal:
    """It is 120 columns by 40 rows, in full colour, and lasts as long as the stack."""

    def __init__(self, stack: ExitStack, call: Sequence[str | Path]) -> None:
        import termios  # not on Windows, where the fixtures must still load

        self.output = bytearray()
        self._ours, theirs = os.openpty()
        stack.callback(os.close, self._ours)
        termios.tcsetwinsize(theirs, (40, 120))
        environment = {**os.environ, **_VARIABLES, "COLUMNS": "120", "LINES": "40"}
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        self.process = stack.enter_context(running(call, env=environment, **streams))
        stack.callback(self._end)
        os.close(theirs)
        threading.Thread(target=self._gather, daemon=True).start()

    def press(self, keys: str) -> None:
        os.write(self._ours, keys.encode())

    def wait_for(self, text: str) -> None:
        """Wait until this has been written, at any time since the start."""
        try:
            wait_until(lambda: text in self._text(), every_s=0.1)
        except AssertionError:
            raise AssertionError(f"no {text!r} in {self._text()[-5000:]}") from None

    def _text(self) -> str:
        return _ESCAPE_CODE.sub("", bytes(self.output).decode(errors="replace"))

    def _gather(self) -> None:
        with suppress(OSError):
            while data := os.read(self._ours, 65_536):
                self.output += data

    def _end(self) -> None:
        self.process.terminate()  # so that `hsaudio ssh` takes its client with it
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(10)
