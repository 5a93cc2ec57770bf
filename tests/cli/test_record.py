import signal
import subprocess
from pathlib import Path

import pytest

from hsaudio.cli.main import run
from hsaudio.formats.audio import read_audio
from hsaudio.store.session import Session
from hsaudio.workspace.workspace import Workspace
from tests.rigs.loopback import match
from tests.rigs.processes import HSAUDIO, running, wait_until

BYTES_PER_S = 3 * 44_100


def details_of(path):
    return Session(path.parent).sidecar(path).details.read()


def start_recording(folder):
    call = [*HSAUDIO, "record", folder, "--site", "mitral"]
    return running(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_for_sound(path, seconds):
    wait_until(lambda: path.exists() and path.stat().st_size > seconds * BYTES_PER_S)


def test_a_known_signal_comes_back(loopback, rumble, capsys):
    loopback.play(rumble[0])
    loopback.listen().hear(0.1)
    assert run(["record", "Clinic 7", "--site", "aortic", "--seconds", "3"]) == 0
    path = Path(capsys.readouterr().out.strip())
    recorded, details = read_audio(path), details_of(path)
    assert match(recorded, rumble[1]) > 0.99
    assert recorded.duration_s == 3
    assert (details.site, details.interrupted, recorded.warnings) == ("aortic", False, ())
    assert details.device.startswith("default")
    assert Session(path.parent).info.read().name == "Clinic 7"


def test_after_kill_9_the_sound_is_there_and_marked(loopback, rumble, tmp_path):
    path = tmp_path / "killed" / "mitral.wav"
    loopback.play(rumble[0])
    ear = loopback.listen()
    with start_recording(path.parent) as recorder:
        wait_until(path.exists)
        began_s = ear.duration_s
        ear.hear(3)
        recorder.kill()
        offered_s = ear.duration_s - began_s
    recovered = Workspace().load(path)
    assert recovered.duration_s > offered_s - 1
    assert match(recovered, rumble[1]) > 0.99
    assert "the recording was interrupted" in recovered.warnings
    assert recovered.site == "mitral"


@pytest.mark.parametrize("request_to_stop", [signal.SIGINT, signal.SIGTERM])
def test_stopping_is_a_good_end_and_silence_a_warning(loopback, tmp_path, request_to_stop):
    path = tmp_path / "quiet" / "mitral.wav"
    with start_recording(path.parent) as recorder:
        assert "Ctrl+C stops" in recorder.stderr.readline()
        assert "exact silence" in recorder.stderr.readline()
        recorder.send_signal(request_to_stop)
        assert recorder.communicate(timeout=60)[0] == f"{path}\n"
    assert recorder.returncode == 0
    assert not details_of(path).interrupted


def test_an_unplugged_device_is_reported_and_the_sound_kept(loopback, tmp_path):
    path = tmp_path / "unplugged" / "mitral.wav"
    with start_recording(path.parent) as recorder:
        wait_for_sound(path, 0.5)
        loopback.unplug()
        printed, messages = recorder.communicate(timeout=60)
    assert (recorder.returncode, printed) == (1, f"{path}\n")
    assert "has gone" in messages
    assert details_of(path).interrupted
    assert read_audio(path).duration_s > 0.4


def test_without_the_device_no_session_is_made(no_devices, capsys):
    assert run(["record", "nothing", "--seconds", "1", "--device", "no such device"]) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert Workspace().library.sessions() == []
