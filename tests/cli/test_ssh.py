import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import textual

from hsaudio.audio.player import Player
from hsaudio.audio.remote.links import own_sockets
from hsaudio.cli.main import run
from hsaudio.model import HsaudioError
from tests.rigs.loopback import match
from tests.rigs.processes import HSAUDIO, running, wait_until

AWKWARD_NAME = """it's a "heart" $(echo x) `y`; *.wav"""
DESCRIBE = """
import json, os, sys
path = os.environ["HSAUDIO_SOUND_SOCKET"]
print(json.dumps([path, os.stat(path).st_mode & 0o777, sys.argv[1:]]))
sys.exit(3)
"""


def ssh(server, *words):
    call = [*HSAUDIO, "ssh", *server.login(), *words]
    return subprocess.run(
        call, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120, check=False
    )


def python(code):
    return shlex.join([sys.executable, "-c", code])


def test_play_on_a_server_without_a_device_is_heard_here(loopback, start_sshd, rumble):
    server, ear = start_sshd(), loopback.listen()
    path = shutil.copy(rumble[0], server.home / AWKWARD_NAME)
    result = ssh(server, "--", "play", path, "--seconds", "2.5")
    assert (result.returncode, result.stderr) == (0, "")
    assert match(ear.everything(), rumble[1]) > 0.99


def test_arguments_and_exit_code_pass_and_the_socket_is_private_and_removed(start_sshd):
    arguments = [AWKWARD_NAME, "", "--", "-p", "\\n\n!é"]
    server = start_sshd("StreamLocalBindMask 0000")
    result = ssh(server, "--remote-command", python(DESCRIBE), "--", *arguments)
    socket_path, mode, received = json.loads(result.stdout)
    assert (received, mode, result.returncode) == (arguments, 0o600, 3)
    assert not Path(socket_path).exists()


def test_a_dropped_link_ends_a_remote_play(loopback, start_sshd, rumble):
    server, ear = start_sshd(), loopback.listen()
    relay = server.relay()
    command = "echo $HSAUDIO_SOUND_SOCKET; hsaudio"
    call = [*HSAUDIO, "ssh", *server.login(relay), "--remote-command", command]
    with running([*call, "--", "play", rumble[0]], stdout=subprocess.PIPE, text=True) as client:
        far_socket = Path(client.stdout.readline().strip())
        ear.hear(0.2)
        assert far_socket.is_socket()
        relay.drop()
        assert client.wait(60) == 255
    wait_until(lambda: not far_socket.exists(), timeout_s=15)


def test_a_dropped_link_undoes_every_mode_that_textual_sets(start_sshd, start_in_terminal):
    sources = [
        Path(textual.__file__).parent / name
        for name in ("drivers/linux_driver.py", "_ansi_sequences.py")
    ]
    modes = {
        mode
        for path in sources
        for mode in re.findall(r"(?m)^[^#\n]*\[\?(\d+)[hl]", path.read_text("utf-8"))
    }
    assert {"1016", "2026", "2048"} < modes
    server = start_sshd()
    relay = server.relay()
    command = "echo linked; exec cat"
    terminal = start_in_terminal(*HSAUDIO, "ssh", *server.login(relay), "--remote-command", command)
    terminal.wait_for("linked")
    relay.drop()
    terminal.wait_for("failed or was lost")
    sent = re.findall(r"\x1b\[\?([\d;]+)([hl])", terminal.output.decode())
    left = {mode: state for listed, state in sent for mode in listed.split(";")}
    left["1049"] = left["1047"]  # the same screen
    assert {mode: left.get(mode) for mode in modes} == {
        mode: "h" if mode in ("7", "25") else "l" for mode in modes
    }


@pytest.mark.parametrize(
    ("settings", "words", "fix"),
    [
        ([], ["-o", "ClearAllForwardings=yes"], "your own ssh settings"),
        (["AllowStreamLocalForwarding no"], [], "AllowStreamLocalForwarding yes"),
        (["AllowTcpForwarding no"], [], "AllowTcpForwarding yes"),
        ([], ["--remote-command", "~/nowhere/hsaudio"], "install hsaudio there"),
    ],
)
def test_a_server_that_cannot_serve_gets_one_line(start_sshd, settings, words, fix):
    result = ssh(start_sshd(*settings), *words)
    *from_ssh, line = result.stderr.splitlines()
    assert all("forwarding failed" in each for each in from_ssh)
    assert result.returncode == 1
    assert fix in line


def test_the_servers_banner_is_shown(start_sshd, tmp_path):
    (tmp_path / "banner").write_text("Approve the login on your phone\n")
    result = ssh(start_sshd(f"Banner {tmp_path}/banner"), "--remote-command", "true")
    assert (result.returncode, result.stderr) == (0, "Approve the login on your phone\n")


@contextmanager
def connected(server, relay, *options):
    """Yield a client that stays connected, and its socket on the server."""
    command = "echo $HSAUDIO_SOUND_SOCKET; cat"
    call = [*HSAUDIO, "ssh", *options, *server.login(relay), "--remote-command", command]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with running(call, text=True, **pipes) as client:
        try:
            yield client, client.stdout.readline().strip()
        finally:
            client.terminate()
            client.wait(60)


def test_a_stalled_link_is_said(start_sshd):
    relay = (server := start_sshd()).relay()
    with connected(server, relay, "-oServerAliveInterval=1") as (client, _):
        relay.is_stalled = True
        assert client.wait(60) == 255
        assert "failed or was lost" in client.stderr.read()


@pytest.mark.parametrize("server_notices", [True, False])
def test_a_player_left_in_tmux_is_heard_through_the_next_link(
    loopback, start_sshd, rumble, monkeypatch, server_notices
):
    relay = (server := start_sshd()).relay()
    with closing(Player()) as player, connected(server, relay) as (_, first_socket):
        variables = {"HSAUDIO_SOUND_SOCKET": first_socket, "HOME": server.home, "TMUX": "yes"}
        for name, value in variables.items():
            monkeypatch.setenv(name, str(value))
        player.connect()
        player.select(rumble[1], rumble[1])
        relay.is_stalled = True
        if server_notices:
            relay.drop()
            wait_until(lambda: not Path(first_socket).exists())
            with pytest.raises(HsaudioError, match="connect again"):
                player.connect()
        with connected(server, None):
            player.connect()
            player.play(0)
            wait_until(lambda: player.position_s > 1)
            assert player.is_connected
    relay.drop()
    wait_until(lambda: not any((server.home / ".cache/hsaudio/links").iterdir()))


def test_another_users_socket_under_the_old_name_gets_no_sound(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("HSAUDIO_SOUND_SOCKET", "sound")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("sound")
        assert own_sockets() == [Path("sound")]
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
        assert own_sockets() == []


def test_versions_apart_get_one_line(start_sshd, rumble):
    newer = (
        "import hsaudio.audio.remote.protocol as p; p.VERSION += 1; "
        "import hsaudio.cli.main as m; m.main()"
    )
    result = ssh(start_sshd(), "--remote-command", python(newer), "--", "play", rumble[0])
    (line,) = result.stderr.splitlines()
    assert "upgrade hsaudio on your own machine" in line


@pytest.mark.parametrize("words", [[], ["-p", "2222"], ["lab", "play"], ["lab", "--ascii"]])
def test_a_wrong_call_starts_no_ssh(words, capsys, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert run(["ssh", *words]) == 2
    assert "after --" in capsys.readouterr().err
