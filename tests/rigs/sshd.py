"""OpenSSH's server on 127.0.0.1 with throw-away keys, and a slow road to it."""

import getpass
import math
import os
import queue
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from tests.rigs.loopback import without_devices
from tests.rigs.processes import running

SSHD = shutil.which("sshd") or "/usr/sbin/sshd"
PACKET_BYTES = 1400
_UnderWay = queue.SimpleQueue[tuple[float, bytes] | None]


def _serve(stack: ExitStack, handle: Callable[[socket.socket], object]) -> int:
    """Hand each connection to `handle` for as long as the stack lasts, and return the port."""
    listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))

    def accept_all() -> None:
        with suppress(OSError):
            while True:
                with listener.accept()[0] as client:
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    handle(client)

    threading.Thread(target=accept_all, daemon=True).start()
    stack.callback(listener.shutdown, socket.SHUT_RDWR)
    return int(listener.getsockname()[1])


class Relay:
    """Delays and narrows each direction of the connections to a port, or stalls or drops them."""

    def __init__(self, stack: ExitStack, to_port: int, delay_s: float, bits_per_s: float) -> None:
        self._to_port, self._delay_s, self._bits_per_s = to_port, delay_s, bits_per_s
        self._sockets: list[socket.socket] = []
        self.is_stalled = False
        stack.callback(self.drop)
        self.port = _serve(stack, self._carry)

    def drop(self) -> None:
        for end in self._sockets:
            with end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _carry(self, client: socket.socket) -> None:
        ends = [client.dup(), socket.create_connection(("127.0.0.1", self._to_port))]
        ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sockets += ends
        for source, target in (ends, ends[::-1]):
            under_way: _UnderWay = queue.SimpleQueue()
            threading.Thread(target=self._take, args=(source, under_way), daemon=True).start()
            threading.Thread(target=self._give, args=(target, under_way), daemon=True).start()

    def _take(self, source: socket.socket, under_way: _UnderWay) -> None:
        free_s = 0.0
        with suppress(OSError):
            while data := source.recv(PACKET_BYTES):
                free_s = max(free_s, time.monotonic()) + 8 * len(data) / self._bits_per_s
                under_way.put((free_s + self._delay_s, data))
        under_way.put(None)

    def _give(self, target: socket.socket, under_way: _UnderWay) -> None:
        with suppress(OSError):
            while packet := under_way.get():
                time.sleep(max(packet[0] - time.monotonic(), 0))
                target.sendall(b"" if self.is_stalled else packet[1])
            target.shutdown(socket.SHUT_WR)


class SshServer:
    """A host with hsaudio, a `home` of its own and no sound device. `settings` are sshd's."""

    def __init__(self, stack: ExitStack, folder: Path, *settings: str) -> None:
        self._stack, self._folder = stack, folder
        self.home = folder / "home"
        self.home.mkdir(parents=True)
        self.sessions = self.home / "sessions"
        for key in ("host_key", "user_key"):
            keygen = ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", str(folder / key)]
            subprocess.run(keygen, check=True)
        host_key = (folder / "host_key.pub").read_text(encoding="utf-8")
        (folder / "known_hosts").write_text(f"server {host_key}", encoding="utf-8")
        (folder / "config").write_text("\n".join([*settings, *self._settings()]), encoding="utf-8")
        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(0o755, exist_ok=True)  # as Debian's service does on starting
        # As under inetd, each connection gets its own sshd: there is no race for a free port.
        call = [SSHD, "-i", "-f", f"{folder}/config", "-E", f"{folder}/log"]
        self.port = _serve(
            stack, lambda client: stack.enter_context(running(call, stdin=client, stdout=client))
        )

    def login(self, relay: Relay | None = None) -> list[str]:
        """Return ssh's options and the host."""
        settings = [
            f"UserKnownHostsFile={self._folder}/known_hosts",
            *("HostKeyAlias=server", "IdentitiesOnly=yes", "IdentityAgent=none", "BatchMode=yes"),
        ]
        return [
            *("-F", "none", "-p", str((relay or self).port), "-i", f"{self._folder}/user_key"),
            *(f"-o{setting}" for setting in settings),
            f"{getpass.getuser()}@127.0.0.1",
        ]

    def relay(self, delay_s: float = 0.0, bits_per_s: float = math.inf) -> Relay:
        return Relay(self._stack, self.port, delay_s, bits_per_s)

    def _settings(self) -> list[str]:
        variables = {
            "HOME": self.home,
            "PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "HSAUDIO_SESSIONS": self.sessions,
            **without_devices(self._folder),
        }
        return [
            f"HostKey {self._folder}/host_key",
            f"AuthorizedKeysFile {self._folder}/user_key.pub",
            "AuthenticationMethods publickey",
            "StrictModes no",
            "PermitUserRC no",
            "SetEnv " + " ".join(f'"{name}={value}"' for name, value in variables.items()),
        ]
