"""Running hsaudio on another host through OpenSSH, with a speaker here for its sound."""

import os
import secrets
import shlex
import shutil
import socket
import subprocess
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from hsaudio.audio.devices.children import start_child
from hsaudio.audio.remote.links import LINKS_FOLDER, unix_socket
from hsaudio.audio.remote.protocol import SOCKET_VARIABLE
from hsaudio.model import HsaudioError

MAX_SPEAKERS = 4
ACCEPT_POLL_S = 0.1
SSH_FAILED = 255
_NO_FORWARDING = 97
_NOT_FOUND = 127
_FORWARDED_VARIABLES = ("COLORTERM", "NO_COLOR")  # they choose the look, and ssh drops them
# The first value of an option counts, so the user's own go before these.
_SSH_OPTIONS = ("Compression=yes", "RemoteCommand=none", "ServerAliveInterval=15")


def run_on_host(
    ssh_options: Sequence[str],
    host: str,
    command: str,
    arguments: Sequence[str],
    *,
    device: str | None,
    terminal: bool,
) -> int:
    """Run `command`, which is shell text, with literal arguments, and return its exit code."""
    if not (ssh := shutil.which("ssh")):
        raise HsaudioError("there is no ssh here: install the OpenSSH client")
    far_socket = f"/tmp/hsaudio-{secrets.token_hex(12)}.sock"
    script = _remote_script(far_socket, command, arguments)
    with _speakers(device) as near_socket:
        call = [
            *(ssh, *["-t"] * terminal, *ssh_options, *(f"-o{each}" for each in _SSH_OPTIONS)),
            *("-R", f"{far_socket}:{near_socket}", "--", host, f"exec sh -c {shlex.quote(script)}"),
        ]
        with subprocess.Popen(call) as client:
            try:
                code = client.wait()
            finally:
                client.terminate()  # unlike a kill, this lets it put the terminal back
    if code == _NO_FORWARDING and _clears_forwardings([ssh, *ssh_options], host):
        raise HsaudioError(
            "your own ssh settings drop the sound's socket: add -o ClearAllForwardings=no"
        )
    if code == _NO_FORWARDING:
        raise HsaudioError(
            f"{host} forbids forwarding: its sshd_config needs AllowStreamLocalForwarding yes "
            "and AllowTcpForwarding yes, and your key must allow port forwarding"
        )
    if code == _NOT_FOUND:
        raise HsaudioError(
            f"{host} has no `{command}`: install hsaudio there, or give its path "
            "with --remote-command"
        )
    return code if code >= 0 else 1


def _clears_forwardings(call: list[str], host: str) -> bool:
    settings = subprocess.run([*call, "-G", "--", host], capture_output=True, check=False).stdout
    return b"clearallforwardings yes" in settings.splitlines()


def _remote_script(far_socket: str, command: str, arguments: Sequence[str]) -> str:
    """Return the shell text that runs the command and removes the socket, which sshd never does.

    When the link drops, the outer shell dies at once, which hangs up on the command. The inner
    shell outlasts both. It is all one line, since not every login shell can quote a newline.
    """
    variables = {name: os.environ[name] for name in _FORWARDED_VARIABLES if name in os.environ}
    variables[SOCKET_VARIABLE] = far_socket
    link = f"{LINKS_FOLDER}/{PurePosixPath(far_socket).name}"
    inner = [
        f"trap 'rm -f {far_socket} {link}' EXIT",
        "trap : HUP INT TERM PIPE",
        f"chmod 600 {far_socket} 2>/dev/null || exit {_NO_FORWARDING}",
        f"(umask 077; mkdir -p {LINKS_FOLDER} && ln -s {far_socket} {link}) 2>/dev/null",
        *(f"export {name}={shlex.quote(value)}" for name, value in variables.items()),
    ]
    if len(command.split()) == 1:  # else the shell would add a complaint of its own
        inner.append(f"command -v {command} >/dev/null || exit {_NOT_FOUND}")
    inner.append('"${SHELL:-sh}" -c ' + shlex.quote(f"{command} {shlex.join(arguments)}"))
    return f"trap : INT; ({'; '.join(inner)}); exit $?"


@contextmanager
def _speakers(device: str | None) -> Iterator[Path]:
    """Yield a socket, in a folder that is the user's alone, that gives each caller a speaker."""
    done = threading.Event()
    with (
        tempfile.TemporaryDirectory(prefix="hsaudio-") as folder,
        unix_socket() as listener,
    ):
        path = Path(folder) / "sound"
        listener.bind(str(path))
        path.chmod(0o600)
        listener.listen()
        listener.settimeout(ACCEPT_POLL_S)
        acceptor = threading.Thread(target=_accept_all, args=(listener, device, done))
        acceptor.start()
        try:
            yield path
        finally:
            done.set()
            acceptor.join()


def _accept_all(listener: socket.socket, device: str | None, done: threading.Event) -> None:
    speakers: list[subprocess.Popen[bytes]] = []
    while not done.is_set():
        speakers = [speaker for speaker in speakers if speaker.poll() is None]
        try:
            connection, _ = listener.accept()
        except TimeoutError:
            continue
        with connection:
            if len(speakers) < MAX_SPEAKERS:
                speakers.append(
                    start_child("hsaudio.audio.remote.speaker", device, connection.fileno())
                )
    for speaker in speakers:
        speaker.kill()
        speaker.wait()
