"""The classic Windows console, which prints escape codes as text until it is told otherwise."""

import ctypes
import os
import sys

_OUTPUT_HANDLES = (-11, -12)  # standard output and error
_OBEY_ESCAPE_CODES = 0x0001 | 0x0004


def turn_on_escape_codes() -> None:
    """Make a Windows console obey them. One too old for that gets the plain look."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.GetStdHandle.restype = ctypes.c_void_p
        for number in _OUTPUT_HANDLES:
            handle, mode = ctypes.c_void_p(kernel.GetStdHandle(number)), ctypes.c_ulong()
            is_console = kernel.GetConsoleMode(handle, ctypes.byref(mode))
            if is_console and not kernel.SetConsoleMode(handle, mode.value | _OBEY_ESCAPE_CODES):
                os.environ.setdefault("NO_COLOR", "1")
