import os
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from hsaudio.cli.main import run
from hsaudio.formats.audio import write_wav
from hsaudio.synthetic import Heart, synthesize

pytest_plugins = ["tests.fake_sound", "tests.real_parts"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own sessions, settings, plugins and cache."""
    home = tmp_path_factory.mktemp("home")
    for name in [*os.environ]:
        if name.startswith(("HSAUDIO_", "SSH_")) or name == "NO_COLOR":
            monkeypatch.delenv(name)
    monkeypatch.setenv("HSAUDIO_SESSIONS", str(home / "sessions"))
    monkeypatch.setenv("HSAUDIO_CONFIG_DIR", str(home / "config"))
    monkeypatch.setenv("HSAUDIO_CACHE_DIR", str(home / "cache"))
    return home


@pytest.fixture(scope="session")
def normal():
    """Ten seconds of a normal heart at 72 bpm and 4 kHz, with its true marks."""
    return synthesize(Heart())


@pytest.fixture
def wav(tmp_path, normal):
    """The normal heart as a loose file."""
    path = tmp_path / "normal.wav"
    write_wav(path, normal.recording)
    return path


@pytest.fixture
def hsaudio(capsys):
    """Run the command line in this process; the result has `code`, `out` and `err`."""

    def call(*args):
        code = run([str(arg) for arg in args])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return call
