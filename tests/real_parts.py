"""A real sound server and a real SSH server, each private to one test.

Without the Debian package that it needs a test is skipped, except in CI, where it fails.
"""

import getpass
import os
import queue
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

from hsaudio.dsp import band_pass, resample
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from tests.fake_sound import wait_until

HSAUDIO = [sys.executable, "-m", "hsaudio"]
LOOPBACK_RATE_HZ = 48_000


def need(program, package):
    """Return a program's path, or end the test for want of it."""
    if path := shutil.which(program) or shutil.which(program, path="/usr/sbin"):
        return path
    end_test = pytest.fail if os.environ.get("CI") else pytest.skip
    return end_test(f"needs {program}, from the Debian package {package}")


@contextmanager
def running(call, **options):
    with subprocess.Popen(call, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def match(heard, heard_hz, sought, sought_hz):
    """Return the median, over half-seconds of what was heard, of each one's best correlation.

    A busy machine slips samples now and then, which would spoil one correlation of the whole.
    """
    rate_hz, size = 32_000, 16_000  # fine enough to line the two up
    heard = resample(np.trim_zeros(heard), heard_hz, rate_hz)
    sought = resample(sought - np.mean(sought, dtype=float), sought_hz, rate_hz).astype(float)
    energy = np.cumsum(np.r_[0, sought**2])
    norms = np.sqrt(np.maximum(energy[size:] - energy[:-size], 1e-12))
    length = 2 ** len(sought).bit_length()
    spectrum, best = np.fft.rfft(sought, length), []
    for piece in heard[: len(heard) // size * size].reshape(-1, size):
        if piece.any():
            products = np.fft.irfft(spectrum * np.fft.rfft(piece, length).conj())[: len(norms)]
            best.append(np.max(products / norms) / np.linalg.norm(piece))
    assert best, "nothing was heard"
    return float(np.median(best))


class Loopback:
    """PulseAudio with one null sink: what is played comes back on the default input."""

    def __init__(self, stack):
        self._stack = stack
        # pytest's own folders have paths too long for a socket.
        self.home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="pulse-")))
        (self.home / ".asoundrc").write_text(
            "pcm.!default { type pulse }\nctl.!default { type pulse }\n", encoding="utf-8"
        )
        self.variables = {
            **dict.fromkeys(("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), str(self.home)),
            "PULSE_SERVER": f"unix:{self.home}/native",
        }
        self.start()

    @property
    def environment(self):
        return {**os.environ, **self.variables}

    def start(self):
        self._server = self._run(
            *("pulseaudio", "-n", "--exit-idle-time=-1", "--daemonize=no", "--use-pid-file=no"),
            *("-L", f"module-native-protocol-unix socket={self.home}/native"),
            *("-L", f"module-null-sink sink_name=loop rate={LOOPBACK_RATE_HZ} norewinds=1"),
        )
        wait_until(lambda: "loop" in self._ask("list", "short", "sinks"))

    def unplug(self):
        self._server.kill()
        self._server.wait()

    def play(self, path):
        return self._run("paplay", "--latency-msec=200", str(path))

    def listen(self):
        """Start capturing, and return the Ear."""
        call = ["parec", "-d", "loop.monitor", "--channels=1", "--format=float32le"]
        call += [f"--rate={LOOPBACK_RATE_HZ}", "--latency-msec=10"]
        ear = Ear(self._run(*call, stdout=subprocess.PIPE))
        self._stack.callback(ear.close)
        wait_until(lambda: ear.duration_s)
        return ear

    def _run(self, *call, **options):
        started = running(call, env=self.environment, stderr=subprocess.DEVNULL, **options)
        return self._stack.enter_context(started)

    def _ask(self, *question):
        call = ["pactl", *question]
        return subprocess.run(
            call, env=self.environment, capture_output=True, text=True, check=False
        ).stdout


class Ear:
    """All that has come out of the loopback, and when each block of it arrived."""

    rate_hz = LOOPBACK_RATE_HZ
    BLOCK = 240

    def __init__(self, capture):
        self._capture, self.blocks, self.arrivals_s = capture, [], []
        self._thread = threading.Thread(target=self._gather)
        self._thread.start()

    @property
    def duration_s(self):
        return len(self.blocks) * self.BLOCK / self.rate_hz

    def since(self, start_s=0.0):
        return np.concatenate([[], *self.blocks[round(start_s * self.rate_hz / self.BLOCK) :]])

    def hear(self, seconds):
        """Wait for sound, and return the next so many seconds of it."""
        first, count = len(self.blocks), round(seconds * self.rate_hz / self.BLOCK)
        wait_until(lambda: sum(block.any() for block in self.blocks[first:]) >= count, every_s=0.1)
        return np.trim_zeros(np.concatenate(self.blocks[first:]))

    def close(self):
        self._capture.kill()
        self._thread.join()

    def _gather(self):
        while len(data := self._capture.stdout.read(4 * self.BLOCK)) == 4 * self.BLOCK:
            self.arrivals_s.append(time.monotonic())
            self.blocks.append(np.frombuffer(data, np.float32))


class SshServer:
    """sshd on 127.0.0.1, for throw-away keys. Its users have hsaudio and no sound device."""

    def __init__(self, stack, folder, *settings):
        self._stack, self._folder = stack, folder
        self.home = folder / "home"
        self.home.mkdir(parents=True)
        for key in ("host_key", "user_key"):
            keygen = [need("ssh-keygen", "openssh-client"), "-q", "-t", "ed25519", "-N", ""]
            subprocess.run([*keygen, "-f", folder / key], check=True)
        sshd = need("sshd", "openssh-server")
        if os.geteuid() == 0:
            Path("/run/sshd").mkdir(0o755, exist_ok=True)  # as Debian's service does on starting
        variables = {
            "HOME": self.home,
            "PATH": f"{Path(sys.executable).parent}:/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "OPENBLAS_NUM_THREADS": 1,
            "HSAUDIO_SESSIONS": self.home / "sessions",
            "ALSA_CONFIG_PATH": os.devnull,
            "PULSE_SERVER": f"unix:{self.home}/none",
            "PIPEWIRE_REMOTE": self.home / "none",
        }
        lines = [
            *settings,
            f"HostKey {folder}/host_key",
            f"AuthorizedKeysFile {folder}/user_key.pub",
            "AuthenticationMethods publickey",
            "StrictModes no",
            "PermitUserRC no",
            "SetEnv " + " ".join(f'"{name}={value}"' for name, value in variables.items()),
        ]
        (folder / "sshd_config").write_text("\n".join(lines), encoding="utf-8")
        host_key = (folder / "host_key.pub").read_text(encoding="utf-8")
        (folder / "known_hosts").write_text(f"server {host_key}", encoding="utf-8")
        # As under inetd, each connection gets its own sshd: there is no race for a free port.
        call = [sshd, "-i", "-f", folder / "sshd_config", "-E", folder / "log"]
        self.port = self._serve(
            lambda client: stack.enter_context(running(call, stdin=client, stdout=client))
        )

    def login(self, port=None):
        """Return ssh's options and the host."""
        settings = [
            f"UserKnownHostsFile={self._folder}/known_hosts",
            *("HostKeyAlias=server", "IdentitiesOnly=yes", "IdentityAgent=none", "BatchMode=yes"),
        ]
        return [
            *("-F", "none", "-p", str(port or self.port), "-i", f"{self._folder}/user_key"),
            *(f"-o{setting}" for setting in settings),
            f"{getpass.getuser()}@127.0.0.1",
        ]

    def relay(self, delay_s=0.0, bits_per_s=float("inf")):
        """Return a slow way to this server."""
        relay = Relay(self.port, delay_s, bits_per_s)
        self._stack.callback(relay.drop)
        relay.port = self._serve(relay.carry)
        return relay

    def _serve(self, handle):
        listener = self._stack.enter_context(socket.create_server(("127.0.0.1", 0)))

        def accept_all():
            with suppress(OSError):
                while True:
                    with listener.accept()[0] as client:
                        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                        handle(client)

        threading.Thread(target=accept_all, daemon=True).start()
        self._stack.callback(listener.shutdown, socket.SHUT_RDWR)
        return listener.getsockname()[1]


class Relay:
    """Delays and narrows each direction of a connection, and can drop it."""

    def __init__(self, server_port, delay_s, bits_per_s):
        self._server_port, self._delay_s, self._bits_per_s = server_port, delay_s, bits_per_s
        self._sockets = []

    def carry(self, client):
        ends = [client.dup(), socket.create_connection(("127.0.0.1", self._server_port))]
        ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sockets += ends
        for source, target in (ends, ends[::-1]):
            under_way = queue.SimpleQueue()
            threading.Thread(target=self._take, args=(source, under_way), daemon=True).start()
            threading.Thread(target=self._give, args=(target, under_way), daemon=True).start()

    def drop(self):
        for end in self._sockets:
            with end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)

    def _take(self, source, under_way):
        free_s = 0.0
        with suppress(OSError):
            while data := source.recv(1400):
                free_s = max(free_s, time.monotonic()) + 8 * len(data) / self._bits_per_s
                under_way.put((free_s + self._delay_s, data))
        under_way.put(None)

    def _give(self, target, under_way):
        with suppress(OSError):
            for due_s, data in iter(under_way.get, None):
                time.sleep(max(due_s - time.monotonic(), 0))
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


@pytest.fixture
def loopback(monkeypatch):
    """The processes that a test starts find it as their default device."""
    need("pulseaudio", "pulseaudio")
    need("parec", "pulseaudio-utils")
    with ExitStack() as stack:
        server = Loopback(stack)
        for name, value in server.variables.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def no_devices(monkeypatch, tmp_path):
    """The processes that a test starts find no sound card and no sound server."""
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.devnull)
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/none")
    monkeypatch.setenv("PIPEWIRE_REMOTE", str(tmp_path / "none"))


@pytest.fixture
def start_sshd(tmp_path):
    """Call it with any extra lines for sshd_config."""
    with ExitStack() as stack:
        yield lambda *settings: SshServer(stack, tmp_path / "sshd", *settings)


@pytest.fixture
def rumble(tmp_path):
    """A file and its recording: 20 s of low noise, in which no two pieces are alike or silent."""
    noise = band_pass(np.random.default_rng(1).normal(size=80_000), 4000, 30, 500)
    recording, path = Recording(0.15 * noise, 4000), tmp_path / "rumble.wav"
    write_wav(path, recording)
    return path, recording
