"""The whole app, in a real terminal, heard through a real sound server."""

import shutil
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from hsaudio.store.library import Library
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.workspace import Scope, Workspace
from tests.rigs.loopback import RATE_HZ, locate, match
from tests.rigs.processes import HSAUDIO, wait_until

RIGHT, HOME = "\x1b[C", "\x1b[H"


def processes_with(variable):
    """Return the processes, wherever they were started, that inherited a variable."""
    found = []
    for environ in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            found += [environ.parent.name] * (variable.encode() in environ.read_bytes())
    return found


def test_each_version_comes_out_of_the_device(loopback, start_in_terminal, tmp_path):
    path, workspace = tmp_path / "noisy.wav", Workspace()
    write_wav(path, synthesize(Heart(noise_db=-12, hum_db=-2), duration_s=30).recording)
    versions = {"o": workspace.load(path)}
    for key, kind in (("d", "denoiser"), ("c", "canceller")):
        versions[key] = workspace.process_cached(Scope(path), workspace.default_method(kind)).value

    def is_heard(key):
        heard = ear.hear(1.5)
        scores = {each: match(heard, version) for each, version in versions.items()}
        return scores.pop(key) > max(0.95, *(score + 0.02 for score in scores.values()))

    ear, app = loopback.listen(), start_in_terminal(*HSAUDIO, path)
    app.wait_for("default device")
    app.press(" ")
    for key in versions:
        app.press(key)
        wait_until(partial(is_heard, key))
    app.press("q")
    assert app.process.wait(60) == 0


@pytest.fixture
def far_file(rumble):
    return lambda server: Path(shutil.copy(rumble[0], server.home / """it's a "heart".wav"""))


@pytest.mark.parametrize(
    "link", [{}, {"delay_s": 0.15, "bits_per_s": 256_000}], ids=["fast", "slow"]
)
def test_the_app_on_a_server_is_heard_here(
    loopback, start_sshd, start_in_terminal, rumble, far_file, link
):
    server, ear = start_sshd(), loopback.listen()
    login = server.login(server.relay(**link))
    app = start_in_terminal(*HSAUDIO, "ssh", *login, "--", far_file(server))
    app.wait_for("via ssh")
    app.press(" ")
    heard = ear.hear(4)
    assert match(heard, rumble[1]) > 0.95
    # A link that starved the speaker would leave gaps as long as its round trip.
    assert np.diff(np.flatnonzero(heard.samples)).max() < 0.25 * heard.rate_hz
    app.press("q")
    assert app.process.wait(60) == 0


@pytest.mark.parametrize("route", ["default device", "via ssh"])
def test_a_late_inverted_copy_at_another_rate_is_heard_in_step(
    loopback, start_sshd, start_in_terminal, rumble, route
):
    path, original = rumble
    # Half of it is sound of its own, by which it is known in the loopback.
    other = original.with_samples((original.samples + original.samples[::-1]) / 2)
    late = np.pad(resample(other.samples, other.rate_hz, 44_100), (round(0.037 * 44_100), 0))
    write_wav(path.with_name("other.wav"), other.with_samples(-0.05 * late, 44_100))
    via = ["ssh", *start_sshd().login(), "--"] if "ssh" in route else []
    ear = loopback.listen()
    app = start_in_terminal(*HSAUDIO, *via, path, "--versus", path.with_name("other.wav"))
    app.wait_for(route)
    app.press("V")
    app.wait_for("other.wav was 37.0 ms late, inverted")
    app.press(" ")
    # A busy machine slips in silence, which would hide a delay in one direction of switching only.
    in_step = set()
    for key in "oV" * 12:
        first = len(ear.blocks)
        ear.hear(0.5)
        app.press(key)
        ear.hear(0.8)
        heard = Recording(np.concatenate(ear.blocks[first:]), RATE_HZ)
        pieces = zip(*(locate(heard, sought, 0.2) for sought in (original, other)), strict=True)
        known = [
            (name, offset_s)
            for piece in pieces
            for name, (likeness, offset_s) in zip("oV", piece, strict=True)
            if likeness > 0.95
        ]
        in_step |= {a + b for (a, a_s), (b, b_s) in pairwise(known) if abs(b_s - a_s) < 0.001}
        if in_step >= {"oV", "Vo"}:
            break
        app.press(HOME)
    assert in_step >= {"oV", "Vo"}
    app.press("q")
    assert app.process.wait(60) == 0


def test_a_dropped_link_loses_no_mark_and_leaves_nothing(
    loopback, start_sshd, start_in_terminal, far_file, monkeypatch
):
    server, ear = start_sshd(), loopback.listen()
    path, relay = far_file(server), server.relay()
    here = Path(loopback.variables["HOME"]) / "tmp"
    here.mkdir()
    monkeypatch.setenv("TMPDIR", str(here))
    command = "echo $HSAUDIO_SOUND_SOCKET > ~/socket; hsaudio"
    app = start_in_terminal(
        *HSAUDIO, "ssh", *server.login(relay), "--remote-command", command, "--", path
    )
    app.wait_for("via ssh")
    app.press(f"{RIGHT}1 ")
    ear.hear(0.3)
    far_socket = Path((server.home / "socket").read_text(encoding="utf-8").strip())
    traces = (f"HSAUDIO_SOUND_SOCKET={far_socket}", f"TMPDIR={here}")
    assert far_socket.is_socket()
    assert [folder.stat().st_mode & 0o777 for folder in here.iterdir()] == [0o700]
    assert all(map(processes_with, traces))

    relay.drop()
    assert app.process.wait(60) == 255
    wait_until(lambda: not any(map(processes_with, traces)), every_s=0.1)
    assert not far_socket.exists()
    assert not [*here.iterdir()]
    (mark,) = Library(server.sessions).sidecar(path).manual.read().marks
    assert mark.label == "S1"


def test_under_plain_ssh_the_app_says_how_to_get_sound(start_sshd, start_in_terminal, rumble):
    app = start_in_terminal("ssh", "-t", *start_sshd().login(), f"hsaudio {rumble[0]}")
    app.wait_for("hsaudio ssh HOST")
    app.press("q")
    assert app.process.wait(60) == 0
