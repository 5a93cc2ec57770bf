"""How quickly a folder is listed, measured and reopened, and how that grows with its size.

python -m benchmarks.work_list FOLDER
python -m benchmarks.work_list --growth 3000

It needs Linux and a quiet machine, and uses your config.toml but not your marks or your cache.
"""

import argparse
import compileall
import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import soundfile

import hsaudio
from benchmarks.console import print_table
from benchmarks.terminal import HSAUDIO, Terminal, empty_cache, in_terminal
from hsaudio.synthetic import Heart, synthesize

_LISTED, _STATES_READ, _MEASURING = b"recording", b" done", b"measuring "
_KEYS = 60
_KEY_PAUSE_S = 0.1
_REOPENINGS = 3
_GROWTH = 10
_SHORT_S, _RATE_HZ = 2, 2000


class Cost(NamedTuple):
    """Seconds by the clock, and those of the processor in the app and its workers together."""

    clock_s: float
    processor_s: float

    def __str__(self) -> str:
        return f"{self.clock_s:.2f} s ({self.processor_s:.2f} s)"


def _until(app: Terminal, text: bytes) -> Cost:
    return Cost(app.seconds_until(text), app.processor_s())


def _middle(costs: list[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


def _key_s(app: Terminal) -> float:
    """Return the 95th percentile of the time that the cursor takes to move."""
    times_s = []
    for press in range(_KEYS):
        times_s.append(app.seconds_to_show(b"k" if press % 2 else b"j", "▸".encode()))
        time.sleep(_KEY_PAUSE_S)
    return float(np.percentile(times_s, 95))


def measure(folder: Path, scratch: Path) -> tuple[dict[str, Cost], float]:
    """Return the cost of each stage, start-up included, and a key's seconds while it measures."""
    call: list[str | Path] = [HSAUDIO, folder, "--sort", "doubt"]
    cache = empty_cache(scratch)
    with in_terminal(call, cache) as app:
        app.seconds_until(_MEASURING)
        key_s = _key_s(app)
        measured = Cost(app.seconds_until_idle(), app.processor_s())
    listed, reopened = [], []
    for _ in range(_REOPENINGS):
        with in_terminal(call, cache) as app:
            listed.append(_until(app, _LISTED))
            reopened.append(_until(app, _STATES_READ))
            app.seconds_until_idle()
            if _MEASURING in app.output:
                raise SystemExit(f"{folder}: not all was measured and cached; did a plugin fail?")
    costs = {"listed": _middle(listed), "measured": measured, "reopened, sorted": _middle(reopened)}
    return costs, key_s


def _short_recordings(folder: Path, count: int) -> Path:
    """Write files that differ in content, so that none is served by another's cache."""
    folder.mkdir()
    heart = synthesize(Heart(bpm=130), _SHORT_S, _RATE_HZ).recording.samples
    random = np.random.default_rng(count)
    for number in range(count):
        sound = heart + random.normal(0, 0.002, len(heart))
        soundfile.write(folder / f"{number}_MV.wav", sound, _RATE_HZ, "PCM_16")
    return folder


def _one_folder(folder: Path, scratch: Path) -> Iterator[tuple[str, str]]:
    costs, key_s = measure(folder, scratch)
    yield from ((stage, str(cost)) for stage, cost in costs.items())
    yield "a key while it measures, 95th percentile", f"{1000 * key_s:.0f} ms"


def _growth(count: int, scratch: Path) -> Iterator[tuple[str, str]]:
    (few, _), (many, key_s) = (
        measure(_short_recordings(scratch / str(size), size), scratch)
        for size in (count, _GROWTH * count)
    )
    for stage, cost in many.items():
        clock, processor = np.divide(cost, few[stage])
        yield (
            f"{stage}, {_GROWTH * count:,} files",
            f"{cost}: {clock:.1f}× ({processor:.1f}×) {count:,}",
        )
    yield "a key while they are measured, 95th percentile", f"{1000 * key_s:.0f} ms"


def main() -> None:
    """Print the work list's table of docs/reference/speed.md."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="recordings to list")
    parser.add_argument("--growth", type=int, metavar="N", help="set N short files against 10 N")
    given = parser.parse_args()
    compileall.compile_dir(hsaudio.__path__[0], quiet=1)  # as installing a wheel does
    header = ("what", "by the clock (processor)")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HSAUDIO_SESSIONS"] = scratch
        if given.folder:
            print_table(header, _one_folder(given.folder, Path(scratch)))
        if given.growth:
            print_table(header, _growth(given.growth, Path(scratch)))


if __name__ == "__main__":
    main()
