import subprocess

from tests.rigs.processes import HSAUDIO


def doctor(*flags):
    return subprocess.check_output([*HSAUDIO, "doctor", *flags], text=True).splitlines()


def line_on(topic, lines):
    return next(line for line in lines if line.startswith(topic))


def test_devices_and_the_route_are_named(loopback):
    lines = doctor()
    assert "default, ALSA" in line_on("output", lines)
    assert "default, ALSA" in line_on("input", lines)
    assert line_on("sound route", lines).split()[2:] == ["ok", "default", "device"]


def test_each_problem_comes_with_its_fix(no_devices, tmp_path, monkeypatch):
    monkeypatch.setenv("SSH_CONNECTION", "127.0.0.1 50000 127.0.0.1 22")
    (tmp_path / "broken.py").write_text("import nothing_of_the_kind", encoding="utf-8")
    lines = doctor("--plugin-dir", tmp_path, "--sessions", tmp_path / "broken.py" / "sessions")
    fixes = "\n".join(line for line in lines if " FIX " in line)
    assert "hsaudio ssh HOST" in fixes
    assert "broken" in next(line for line in lines if "mend or remove" in line)
    assert "cannot be written" in line_on("sessions", lines)
    assert "--sessions" in fixes


def test_a_driver_that_crashes_is_a_finding(tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("import os; os._exit(134)", encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    lines = doctor()
    assert "FIX  The sound driver crashed" in line_on("output", lines)
    assert "segmenter" in line_on("plugins", lines)
