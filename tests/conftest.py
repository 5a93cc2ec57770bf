import os
import signal
from textwrap import indent
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from hsaudio.cli.main import run
from hsaudio.formats.audio import write_wav
from hsaudio.synthetic import Heart, synthesize

pytest_plugins = ["tests.fake_sound", "tests.real_parts", "tests.rigs.app", "tests.rigs.study"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_thread():
    """As in the product. With the other cores busy, threads slow small arrays many times over."""
    import sklearn.cluster  # noqa: F401  (its thread pools must be loaded to be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def signals_as_in_a_terminal():
    """A shell's & and nohup ignore some signals, and the programs that tests start would too.

    A signal that has a handler here is back at its default there.
    """
    for name in ("SIGINT", "SIGQUIT", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_IGN:
            signal.signal(getattr(signal, name), lambda *_: None)


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """Keep every test away from the user's own sessions, settings, plugins and cache."""
    home = tmp_path_factory.mktemp("home")
    for name in [*os.environ]:
        if name.startswith(("HSAUDIO_", "SSH_")) or name in ("NO_COLOR", "TMUX", "STY", "ZELLIJ"):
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


@pytest.fixture
def configure(private_home):
    """Write the user's config.toml."""

    def write(text):
        (private_home / "config").mkdir(exist_ok=True)
        (private_home / "config" / "config.toml").write_text(text, encoding="utf-8")

    return write


@pytest.fixture
def add_plugin(private_home):
    """Put a one-file plugin in the user's folder, given the body of its `run`."""

    def write(name, base, body, fields=""):
        folder = private_home / "config" / "plugins"
        folder.mkdir(parents=True, exist_ok=True)
        source = (
            "import os, sys, time\nfrom dataclasses import dataclass\nfrom typing import Literal\n"
            "import numpy as np\nfrom hsaudio.plugin import *\n"
            f'@dataclass(frozen=True)\nclass It({base}):\n    "A plugin for a test."\n'
            f"{indent(fields, '    ')}\n    def run(self, job):\n{indent(body, ' ' * 8)}\n"
        )
        (folder / f"{name}.py").write_text(source, encoding="utf-8")
        return folder / f"{name}.py"

    return write
