import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from hsaudio.cli.main import run
from hsaudio.formats.audio import Channels, read_audio
from hsaudio.store.session import Session
from hsaudio.workspace.workspace import Workspace
from tests.rigs.loopback import match
from tests.rigs.processes import HSAUDIO, running, wait_until

BYTES_PER_S = 2 * 3 * 44_100  # while a device is silent, both of its channels are kept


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
    assert (
        run(
            [
                "record",
                "Clinic 7",
                "--site",
                "aortic",
                "--seconds",
                "3",
                "--tag",
                "manoeuvre=valsalva",
            ]
        )
        == 0
    )
    path = Path(capsys.readouterr().out.strip())
    recorded, details = read_audio(path), details_of(path)
    assert match(recorded, rumble[1]) > 0.99
    assert recorded.duration_s == 3
    assert (details.site, details.interrupted, recorded.warnings) == ("aortic", False, ())
    assert Workspace().tags(path)["manoeuvre"].value == "Valsalva"
    assert details.device.startswith("default")
    assert Session(path.parent).info.read().name == "Clinic 7"


def tones_in(signal):
    """Return the inputs whose tones are within 50 dB of full scale. Input n has n times 100 Hz."""
    samples = signal.samples[: signal.rate_hz // 2]
    levels = np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) / len(samples) * 4
    return [number for number in (1, 2, 3, 4) if levels[50 * number] > 10 ** (-50 / 20)]


@pytest.mark.parametrize(
    ("inputs", "chosen", "sound", "ecg", "kept"),
    [
        (2, {}, 1, None, 2),
        (2, {"sound": 2}, 2, None, 1),
        (2, {"ecg": 1}, 2, 1, 2),
        (4, {"sound": 4, "ecg": 2}, 4, 2, 2),
    ],
)
def test_an_interfaces_inputs_are_never_mixed(
    loopback, tmp_path, hsaudio, inputs, chosen, sound, ecg, kept
):
    loopback.add_interface(inputs)
    turns = np.outer(np.arange(30 * 8000) / 8000, 100 * np.arange(1, inputs + 1))
    soundfile.write(tmp_path / "tones.wav", 0.3 * np.sin(2 * np.pi * turns), 8000)
    loopback.play(tmp_path / "tones.wav", "--no-remap")
    names = {"sound": "--channel", "ecg": "--ecg-channel"}
    flags = [word for role, number in chosen.items() for word in (names[role], number)]
    done = hsaudio("record", "two", "--seconds", 1, *flags)
    assert ("it keeps all 2 channels" in done.err) == (not chosen)
    path = Path(done.out.strip())
    assert soundfile.info(path).channels == kept
    for recording in (read_audio(path), read_audio(path, Channels(**chosen))):
        assert tones_in(recording) == [sound]
        assert list(map(tones_in, recording.side_channels.values())) == ([[ecg]] if ecg else [])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--channel 3", "has 2 channels"),
        ("--channel 1 --ecg-channel 1", "a channel each"),
        ("--tag posture=flying", "one of sitting"),
        ("--tag posture", "NAME=VALUE"),
    ],
)
def test_choices_that_cannot_be_are_refused_before_a_session_is_made(
    loopback, hsaudio, flags, cause
):
    done = hsaudio("record", "two", *flags.split())
    assert (done.code, cause in done.err, Workspace().library.sessions()) == (2, True, [])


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
