import io
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from hsaudio.cli.main import run
from hsaudio.dsp import rms, to_db
from tests.real_parts import need
from tests.rigs.loopback import match
from tests.rigs.processes import HSAUDIO, running

HALVING_DENOISER = """
from dataclasses import dataclass
from hsaudio.plugin import Denoiser

@dataclass(frozen=True)
class Invert(Denoiser):
    "Halves and inverts."
    def run(self, job):
        return -0.5 * job.recording.samples
"""


@pytest.fixture
def no_portaudio(tmp_path, monkeypatch):
    shadow = tmp_path / "shadow"
    shadow.mkdir()
    (shadow / "sounddevice.py").write_text("raise OSError('not found')", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(shadow))


def test_the_chosen_stretch_comes_out_of_the_device(loopback, rumble):
    path, recording = rumble
    ear = loopback.listen()
    assert run(["play", str(path), "--start", "3", "--seconds", "2.5"]) == 0
    heard = ear.everything()
    assert match(heard, recording.with_samples(recording.between(2.9, 5.6))) > 0.99
    assert np.count_nonzero(heard.samples) / heard.rate_hz == pytest.approx(2.5, abs=0.3)


@pytest.mark.parametrize("program", ["paplay", "aplay"])
def test_without_portaudio_a_player_program_is_used(
    loopback, rumble, no_portaudio, tmp_path, monkeypatch, program
):
    path, recording = rumble
    ear, programs = loopback.listen(), tmp_path / "bin"
    programs.mkdir()
    (programs / program).symlink_to(need(shutil.which(program), "alsa-utils"))
    (programs / "pw-play").symlink_to(shutil.which("false"))  # installed, but with no server
    monkeypatch.setenv("PATH", str(programs))
    assert run(["play", str(path), "--seconds", "2.5"]) == 0
    assert match(ear.everything(), recording) > 0.99


def test_without_any_way_to_play_one_line_names_the_fix(no_devices, no_portaudio, rumble, capsys):
    assert run(["play", str(rumble[0])]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "PortAudio is missing" in line


def test_under_plain_ssh_it_says_how_to_get_sound(
    no_portaudio, no_devices, rumble, monkeypatch, capsys
):
    monkeypatch.setenv("SSH_CONNECTION", "127.0.0.1 50000 127.0.0.1 22")
    assert run(["play", str(rumble[0])]) == 1
    assert "hsaudio ssh HOST" in capsys.readouterr().err


def test_an_unknown_device_is_refused_with_the_known_ones(loopback, rumble, capsys):
    assert run(["play", str(rumble[0]), "--device", "gramophone"]) == 1
    assert "'gramophone': choose from 'default'" in capsys.readouterr().err


def test_a_device_that_vanishes_ends_playback_with_a_message(loopback, rumble):
    ear = loopback.listen()
    with running([*HSAUDIO, "play", rumble[0]], stderr=subprocess.PIPE, text=True) as play:
        ear.hear(0.3)
        loopback.unplug()
        (line,) = play.communicate(timeout=60)[1].splitlines()
    assert play.returncode == 1
    assert "has gone" in line


def test_stdout_is_a_wav_stream(rumble):
    path, recording = rumble
    call = [*HSAUDIO, "play", path, "--stdout", "--start", "1", "--seconds", "18"]
    samples, rate_hz = soundfile.read(io.BytesIO(subprocess.check_output(call)))
    assert rate_hz == 4000
    np.testing.assert_allclose(samples, recording.between(1, 19), atol=2**-15)


def test_a_reader_that_leaves_early_causes_no_traceback(rumble):
    call = [*HSAUDIO, "play", rumble[0], "--stdout"]
    with running(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as play:
        assert play.stdout.read(4) == b"RIFF"
        play.stdout.close()
        assert play.stderr.read() == b""


@pytest.mark.parametrize(("version", "sign"), [("denoised", -1), ("removed", 1)])
def test_versions_are_level_matched(rumble, private_home, capsysbinary, version, sign):
    path, recording = rumble
    plugins = private_home / "config" / "plugins"
    plugins.mkdir(parents=True)
    (plugins / "invert.py").write_text(HALVING_DENOISER, encoding="utf-8")
    (plugins.parent / "config.toml").write_text('methods.denoiser = "invert"', encoding="utf-8")
    assert run(["play", str(path), "--stdout", "--version", version]) == 0
    samples, _ = soundfile.read(io.BytesIO(capsysbinary.readouterr().out))
    assert to_db(rms(samples - sign * recording.samples) / rms(samples)) < -60


@pytest.mark.parametrize(
    ("flags", "code"),
    [
        (["--start", "20"], 1),
        (["--start", "1e308"], 1),
        (["--start=-1"], 2),
        (["--seconds=nan"], 2),
    ],
)
def test_a_stretch_that_is_not_there_is_refused(rumble, capsys, flags, code):
    assert run(["play", str(rumble[0]), "--stdout", *flags]) == code
    assert len(capsys.readouterr().err.splitlines()) == 1


def test_a_repeated_stretch_comes_out_of_the_device_so_many_times(loopback, rumble):
    ear = loopback.listen()
    assert run(["play", str(rumble[0]), "--seconds", "1.5", "--repeat", "2"]) == 0
    heard = ear.everything()
    assert np.count_nonzero(heard.samples) / heard.rate_hz == pytest.approx(3, abs=0.4)
