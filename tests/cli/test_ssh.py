import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hsaudio.cli.main import run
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


@pytest.mark.parametrize(
    ("settings", "words", "fix"),
    [
        (["AllowStreamLocalForwarding no"], [], "AllowStreamLocalForwarding yes"),
        (["AllowTcpForwarding no"], [], "AllowTcpForwarding yes"),
        ([], ["--remote-command", "~/nowhere/hsaudio"], "install hsaudio there"),
    ],
)
def test_a_server_that_cannot_serve_gets_one_line(start_sshd, settings, words, fix):
    result = ssh(start_sshd(*settings), *words)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert fix in line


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
