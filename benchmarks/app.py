"""How quickly hsaudio starts, answers keys and gets through long sound.

`python -m benchmarks.app` makes its own recordings. It needs Linux, tmux and a quiet machine.
"""

import compileall
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
import soundfile

import hsaudio
from benchmarks.terminal import HSAUDIO, Call, Terminal, empty_cache, in_terminal
from hsaudio.synthetic import DEMOS, synthesize

_EMPTY_APP = "from textual.app import App; App().run()"
_BRAILLE, _TABLE, _PAINT = b"\xe2\xa3", b"median", b"\x1b[48;"
_KEYS = {
    "cursor": [b"\x1b[C"] * 60,
    "pan": ([b"\x1b[6~"] * 5 + [b"\x1b[5~"] * 5) * 6,
    "zoom": ([b"-"] * 10 + [b"+"] * 10) * 3,
}
_REPEATS = 11


@contextmanager
def _in_tmux(call: Call, scratch: Path) -> Iterator[Terminal]:
    """Start a program at 80 by 24 in a tmux of its own, whose start is not counted."""
    tmux = ["tmux", "-S", str(scratch / "tmux"), "-f", os.devnull]
    script = f"echo ready; read key; exec {shlex.join(map(str, call))}"
    session = [*tmux, "set", "-g", "status", "off", ";", "new-session", "sh", "-c", script]
    with in_terminal(session, empty_cache(scratch), 80, 24) as terminal:
        try:
            terminal.seconds_until(b"ready")
            terminal.restart_with(b"\n")
            yield terminal
        finally:
            subprocess.run([*tmux, "kill-server"], check=True)


def _recording(path: Path, duration_s: float, rate_hz: int = 4000) -> Path:
    sound = synthesize(DEMOS["noisy"], 20, rate_hz).recording.samples
    soundfile.write(path, np.resize(sound, round(duration_s * rate_hz)), rate_hz, "PCM_16")
    return path


def _run(call: Call) -> tuple[float, float]:
    """Return a command's seconds and its peak memory in MB."""
    started_s = time.perf_counter()
    with subprocess.Popen(call, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        raise SystemExit(f"{call} failed")
    return time.perf_counter() - started_s, usage.ru_maxrss / 1000


def _side_by_side(*measures: Callable[[], Sequence[float]], repeats: int = _REPEATS) -> list[float]:
    rounds = [[value for measure in measures for value in measure()] for _ in range(repeats)]
    return [median(values) for values in zip(*rounds, strict=True)]


def _start_up(scratch: Path) -> Iterator[tuple[str, str]]:
    def times(call: Call, *texts: bytes) -> list[float]:
        with in_terminal(call, empty_cache(scratch)) as terminal:
            return [terminal.seconds_until(text) for text in texts]

    short, long = _recording(scratch / "20s.wav", 20), _recording(scratch / "10m.wav", 600, 44100)
    empty_s, wave_s, table_s = _side_by_side(
        lambda: times([sys.executable, "-c", _EMPTY_APP], _PAINT),
        lambda: times([HSAUDIO, short], _BRAILLE, _TABLE),
    )
    yield (
        "waveform on screen, 20 s file",
        f"{wave_s:.2f} s, {wave_s / empty_s:.2f}× an empty Textual app",
    )
    yield "marks and table on screen", f"{table_s - wave_s:.2f} s more"
    (long_s,) = _side_by_side(lambda: times([HSAUDIO, long], _BRAILLE), repeats=3)
    yield "waveform of 10 minutes at 44.1 kHz", f"{long_s:.2f} s"
    bare_s, help_s = _side_by_side(
        lambda: _run([sys.executable, "-c", "import click, numpy"])[:1],
        lambda: _run([HSAUDIO, "--help"])[:1],
    )
    yield "`hsaudio --help`", f"{help_s:.2f} s, {help_s / bare_s:.2f}× importing click and numpy"


def _start_up_in_tmux(scratch: Path) -> Iterator[tuple[str, str]]:
    def times(call: Call, text: bytes) -> list[float]:
        with _in_tmux(call, scratch) as terminal:
            return [terminal.seconds_until(text)]

    flac = _recording(scratch / "20s.flac", 20)
    empty_s, wave_s = _side_by_side(
        lambda: times([sys.executable, "-c", _EMPTY_APP], _PAINT),
        lambda: times([HSAUDIO, flac], _BRAILLE),
    )
    yield (
        "the same in tmux at 80×24, 20 s FLAC file",
        f"{wave_s:.2f} s, {wave_s / empty_s:.2f}× an empty Textual app",
    )


def _keys(scratch: Path) -> Iterator[tuple[str, str]]:
    for name, duration_s in (("20 s", 20), ("1 hour", 3600)):
        with in_terminal(
            [HSAUDIO, _recording(scratch / "keys.wav", duration_s)], empty_cache(scratch)
        ) as app:
            app.seconds_until(b"quality")
            time.sleep(3)
            app.seconds_to_answer(b"")
            figures = []
            for kind, keys in _KEYS.items():
                answers_s = [s for key in keys if (s := app.seconds_to_answer(key))]
                figures.append(f"{kind} {1000 * np.percentile(answers_s, 95):.0f} ms")
        yield f"key to last byte at 160×50, 95th percentile, {name}", ", ".join(figures)


def _long_sound(scratch: Path) -> Iterator[tuple[str, str]]:
    files = _recording(scratch / "6m.wav", 360), _recording(scratch / "1h.wav", 3600)
    folder = scratch / "folder"
    folder.mkdir()
    for number in range(300):
        _recording(folder / f"{number}.wav", 20)
    for command in ("segment", "denoise", "cancel"):
        call = [HSAUDIO, command, "-o", scratch / "out", "--force"]
        (short_s, _), (long_s, peak_mb) = (_run([*call, file]) for file in files)
        figure = f"{long_s:.1f} s, {long_s / short_s:.1f}× 6 minutes' time, {peak_mb:.0f} MB"
        yield f"`{command}` of 1 hour at 4 kHz", figure
    os.environ["HSAUDIO_CACHE_DIR"] = str(scratch / "summaries")
    first_s, again_s = (_run([HSAUDIO, "analyze", "summary", files[1]])[0] for _ in range(2))
    yield "`analyze summary` of 1 hour at 4 kHz", f"{first_s:.1f} s, {again_s:.1f} s from the cache"
    call = [HSAUDIO, "segment", folder, "-o", scratch / "out", "--force", "--jobs"]
    one_s, two_s = _side_by_side(
        lambda: _run([*call, "1"])[:1], lambda: _run([*call, "2"])[:1], repeats=3
    )
    yield "`segment --jobs 2` on 300 files", f"{one_s / two_s:.2f}× as fast as `--jobs 1`"


def main() -> None:
    """Print the table, or only the parts named: start, tmux, keys, long."""
    parts = {"start": _start_up, "tmux": _start_up_in_tmux, "keys": _keys, "long": _long_sound}
    compileall.compile_dir(hsaudio.__path__[0], quiet=1)  # as installing a wheel does
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(HSAUDIO_SESSIONS=folder, HSAUDIO_CONFIG_DIR=folder)
        print("| what | measured |\n|---|---|")
        for name in sys.argv[1:] or parts:
            for what, figure in parts[name](Path(folder)):
                print(f"| {what} | {figure} |", flush=True)


if __name__ == "__main__":
    main()
