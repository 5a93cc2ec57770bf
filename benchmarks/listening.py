"""How promptly and smoothly the app plays, here and over a slow link, and what it writes meanwhile.

It drives the real app in a terminal of 120 by 40, and listens on a private PulseAudio loopback.
"""

import os
import tempfile
import time
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from hsaudio.formats.audio import read_audio, write_wav
from hsaudio.model import Floats, Recording
from hsaudio.synthetic import DEMOS, synthesize
from tests.rigs.loopback import BLOCK, RATE_HZ, Ear, Loopback
from tests.rigs.processes import HSAUDIO, wait_until
from tests.rigs.sshd import SshServer
from tests.rigs.terminal import Terminal

Row = tuple[str, str, str]
TONE_HZ, TONE_LEVEL = 113, 0.2
SETTLE_S = 12
WATCH_S = 60
SLOW_LINK = (0.15, 256_000)
LAST_PAGE_KEYS = "$("
# The tone's "denoised" version is so much higher that one short block tells the two apart.
PLUGINS = {
    "whistle.py": '''
import numpy as np
from hsaudio.plugin import Denoiser

class Whistle(Denoiser):
    """A tone of 1 kHz."""

    def run(self, job):
        return 0.2 * np.sin(np.pi / 2 * np.arange(len(job.recording.samples)))
''',
    "treadmill.py": '''
import numpy as np
from hsaudio.plugin import Analysis

class Treadmill(Analysis):
    """Keeps a core and the memory busy until it is cancelled."""

    def run(self, job):
        while True:
            sum(range(10**6)), np.sort(np.random.default_rng().random(10**6))
''',
}


def whistle_config(folder: Path) -> Path:
    """Write a config folder with the plugins above, and return it."""
    (folder / "plugins").mkdir(parents=True)
    for name, source in PLUGINS.items():
        (folder / "plugins" / name).write_text(source, encoding="utf-8")
    (folder / "config.toml").write_text('methods.denoiser = "whistle"', encoding="utf-8")
    return folder


@contextmanager
def app(*arguments: str | Path, settle_s: float = SETTLE_S) -> Iterator[Terminal]:
    """Start hsaudio, and wait until it has a device and has had time for its first work."""
    with ExitStack() as stack:
        terminal = Terminal(stack, [*HSAUDIO, *arguments])
        terminal.wait_for("default device")
        time.sleep(settle_s)
        yield terminal
        terminal.press("\x03")
        terminal.process.wait()


def heard_as(block: Floats) -> str:
    """Return the key of the version that dominates a block, or a space for silence."""
    if not block.any():
        return " "
    steepness = np.linalg.norm(np.diff(block)) / np.linalg.norm(block)
    return "d" if steepness > 2 * np.pi * 700 / RATE_HZ else "o"


def delay_s(
    terminal: Terminal, ear: Ear, key: str, expected: str, hear: Callable[[Floats], str] = heard_as
) -> float:
    """Press a key, and return how long it takes for a version, or silence, to be captured."""
    pressed_s = time.monotonic()
    terminal.press(key)
    time.sleep(0.5)  # so that watching takes no time from the app

    def arrivals_s() -> list[float]:
        first = bisect(ear.arrivals_s, pressed_s)
        blocks = zip(ear.arrivals_s[first:], ear.blocks[first:], strict=False)
        return [at_s for at_s, block in blocks if hear(block) == expected]

    wait_until(arrivals_s, every_s=0.3)
    return arrivals_s()[0] - pressed_s


def count_breaks(ear: Ear) -> int:
    """Listen to the tone for a minute, and count the places where it jumps or falls silent."""
    first = len(ear.blocks)
    time.sleep(WATCH_S)
    sound = np.concatenate(ear.blocks[first:])
    step = 2 * np.cos(2 * np.pi * TONE_HZ / RATE_HZ)
    surprise = np.abs(sound[2:] - step * sound[1:-1] + sound[:-2])  # zero for an unbroken tone
    broken = (surprise > 0.005 * TONE_LEVEL) | ((sound[2:] == 0) & (sound[:-2] == 0))
    return int(np.count_nonzero(np.diff(np.flatnonzero(broken), prepend=-RATE_HZ) > 10 * BLOCK))


def spread_ms(delays_s: list[float]) -> str:
    """Return the median and the worst of some delays."""
    median_ms, worst_ms = 1000 * np.percentile(delays_s, [50, 100])
    return f"{median_ms:.0f} ms; worst of {len(delays_s)}, {worst_ms:.0f} ms"


def bytes_per_s(terminal: Terminal, seconds: float) -> float:
    """Return the rate at which the app writes to its terminal."""
    before = len(terminal.output)
    time.sleep(seconds)
    return (len(terminal.output) - before) / seconds


def on_the_wire(heart: Path) -> Iterator[Row]:
    """Measure the terminal's traffic on a noisy heart, whose picture is costly to draw."""
    with app(heart) as terminal:
        yield "Terminal output, idle", f"{bytes_per_s(terminal, 5):.0f} B/s", "0"
        terminal.press(" ")
        yield "Terminal output, playing", f"{bytes_per_s(terminal, 30) / 1000:.1f} kB/s", "16 kB/s"


def nearby(tone: Path, ear: Ear) -> Iterator[Row]:
    """Measure the app on this machine."""
    with app(tone) as terminal:
        yield "`space` to sound", f"{1000 * delay_s(terminal, ear, ' ', 'o'):.0f} ms", ""
        delays_s = [delay_s(terminal, ear, key, key) for key in "do" * 15]
        yield "Key to switched sound", spread_ms(delays_s), "100 ms"
        terminal.press("a")
        terminal.wait_for("beats")
        terminal.press("treadmill\r")
        terminal.wait_for("working")
        yield "Dropouts in a minute of heavy analysis", str(count_breaks(ear)), "0"


def mixed(tone: Path, ear: Ear) -> Iterator[Row]:
    """Measure the mixer. The tone has one S1, at its start, so soloing that leaves only hiss."""
    marked = tone.with_name("marked.wav")
    write_wav(marked, Recording(read_audio(tone).samples[1:], 4000))
    with app(marked) as terminal:
        terminal.press("1 ")
        time.sleep(1)
        first, delays_s = len(ear.blocks), []
        for _ in range(15):
            delays_s.append(delay_s(terminal, ear, "!", "!", heard_as_muted))
            terminal.press("\x1b")
            time.sleep(0.5)
        yield "Mixer key to altered sound", spread_ms(delays_s), "100 ms"
        silent = sum(not block.any() for block in ear.blocks[first:])
        yield "Silent blocks meanwhile", str(silent), "0"


def heard_as_muted(block: Floats) -> str:
    """Tell hiss from the tone, which a short block holds under a cycle of, by its amplitude."""
    quadrature = np.diff(block) / (2 * np.pi * TONE_HZ / RATE_HZ)
    return "!" * bool(np.median(np.hypot(block[1:], quadrature)) < 0.7 * TONE_LEVEL)


def far_away(tone: Path, ear: Ear, server: SshServer, config: Path) -> Iterator[Row]:
    """Measure the app through the slow link."""
    login = server.login(server.relay(*SLOW_LINK))
    command = f"HSAUDIO_CONFIG_DIR={config} hsaudio"
    with app("ssh", *login, "--remote-command", command, "--", tone, settle_s=0) as terminal:
        yield (
            "Slow link: `space` on opening, to sound",
            f"{delay_s(terminal, ear, ' ', 'o'):.2f} s",
            "2 s",
        )
        yield "Slow link: gaps in a minute", str(count_breaks(ear)), "0"
        yield (
            "Slow link: first switch to a version",
            f"{delay_s(terminal, ear, 'd', 'd'):.2f} s",
            "",
        )
        delays_s = [delay_s(terminal, ear, key, key) for key in "od" * 5]
        yield "Slow link: later switches", spread_ms(delays_s), ""
        delay_s(terminal, ear, " ", " ")
        terminal.press(LAST_PAGE_KEYS)
        unsent_s = delay_s(terminal, ear, " ", "d")
        yield "Slow link: jump far and `space`, to sound", f"{unsent_s:.2f} s", "2 s"


def main() -> None:
    """Print the table."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        loopback, config = Loopback(stack), whistle_config(folder / "config")
        os.environ.update(loopback.variables, HSAUDIO_CONFIG_DIR=str(config))
        os.environ.update(dict.fromkeys(("HSAUDIO_SESSIONS", "HSAUDIO_CACHE_DIR"), str(folder)))
        os.environ.pop("SSH_CONNECTION", None)
        tone, heart = folder / "tone.wav", folder / "heart.wav"
        phases = 2 * np.pi * TONE_HZ * np.arange(150 * 4000) / 4000
        write_wav(tone, Recording(TONE_LEVEL * np.sin(phases), 4000))
        write_wav(heart, synthesize(DEMOS["noisy"], duration_s=40).recording)
        ear, server = loopback.listen(), SshServer(stack, folder / "sshd")
        print("| Measure | Result | Limit |\n|---|---|---|")
        for rows in (
            on_the_wire(heart),
            nearby(tone, ear),
            mixed(tone, ear),
            far_away(tone, ear, server, config),
        ):
            for row in rows:
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
