"""On the server: the sockets by which `hsaudio ssh` carries sound to the user's own machine.

A program under tmux outlives the connection that its environment names. So each connection also
leaves a symbolic link to its socket in the user's home folder, for as long as it lasts.
"""

import os
import socket
import stat
import sys
from contextlib import suppress
from pathlib import Path

from hsaudio.audio.remote.protocol import SOCKET_VARIABLE
from hsaudio.model import HsaudioError

LINKS_FOLDER = "~/.cache/hsaudio/links"  # a shell must find it too, whatever its environment
_MULTIPLEXER_VARIABLES = ("TMUX", "STY", "ZELLIJ")


def is_under_ssh() -> bool:
    """Return whether the user sits at another machine."""
    return "SSH_CONNECTION" in os.environ


def unix_socket() -> socket.socket:
    """Return a new socket of the kind that ssh forwards, or raise HsaudioError."""
    if (family := getattr(socket, "AF_UNIX", None)) is None:
        raise HsaudioError("this system has no Unix sockets: on Windows, run `hsaudio ssh` in WSL")
    return socket.socket(family)


def own_sockets() -> list[Path]:
    """Return the sockets that may lead to the user, the likeliest first.

    Under tmux that is the newest, since the server may not know yet that an older link is dead.
    Anyone can take over a name that has fallen free, so only the user's own sockets count.
    """
    name = os.environ.get(SOCKET_VARIABLE)
    named = [Path(name)] if name and _is_own_socket(Path(name)) else []
    may_outlive = any(variable in os.environ for variable in _MULTIPLEXER_VARIABLES)
    if (may_outlive and (name or is_under_ssh())) or (name and not named):
        return list(dict.fromkeys([*_linked_sockets(), *named]))
    return named


def _linked_sockets() -> list[Path]:
    made_ns = {}
    with suppress(OSError, RuntimeError):
        for link in Path(LINKS_FOLDER).expanduser().iterdir():
            with suppress(OSError):
                made_ns[link.readlink()] = link.lstat().st_mtime_ns
    return sorted(filter(_is_own_socket, made_ns), key=lambda path: -made_ns[path])


def _is_own_socket(path: Path) -> bool:
    if sys.platform != "win32":
        with suppress(OSError):
            state = path.lstat()
            return stat.S_ISSOCK(state.st_mode) and state.st_uid == os.geteuid()
    return False
