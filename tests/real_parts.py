"""Fixtures for a real sound server, SSH server and terminal, each private to one test.

Without the Debian package that it needs a test is skipped, except in CI, where it fails.
"""

import os
import shutil
from contextlib import ExitStack
from ctypes.util import find_library

import numpy as np
import pytest

from hsaudio.dsp import band_pass
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from tests.rigs.loopback import Loopback, without_devices
from tests.rigs.sshd import SSHD, SshServer
from tests.rigs.terminal import Terminal


def need(found, package):
    """Return what was found, or end the test for want of it."""
    if not found:
        end_test = pytest.fail if os.environ.get("CI") else pytest.skip
        end_test(f"needs the Debian package {package}")
    return found


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def loopback(stack, monkeypatch):
    """The processes that a test starts find it as their default device."""
    need(shutil.which("pulseaudio"), "pulseaudio")
    need(shutil.which("parec"), "pulseaudio-utils")
    need(find_library("portaudio"), "libportaudio2")
    server = Loopback(stack)
    for name, value in server.variables.items():
        monkeypatch.setenv(name, value)
    return server


@pytest.fixture
def no_devices(monkeypatch, tmp_path_factory):
    """The processes that a test starts find no sound card and no sound server."""
    for name, value in without_devices(tmp_path_factory.mktemp("silence")).items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def start_sshd(stack, tmp_path):
    """Call it with any extra lines for sshd_config."""
    need(shutil.which(SSHD), "openssh-server")
    need(shutil.which("ssh"), "openssh-client")
    return lambda *settings: SshServer(stack, tmp_path / "sshd", *settings)


@pytest.fixture
def start_in_terminal(stack):
    """Call it with a command's words."""
    pytest.importorskip("termios")
    return lambda *call: Terminal(stack, call)


@pytest.fixture
def rumble(tmp_path):
    """A file and its recording: 20 s of low noise, in which no two pieces are alike or silent."""
    noise = band_pass(np.random.default_rng(1).normal(size=80_000), 4000, 30, 500)
    recording, path = Recording(0.15 * noise, 4000), tmp_path / "rumble.wav"
    write_wav(path, recording)
    return path, recording
