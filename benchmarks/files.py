"""How long files take to read and to refuse, and how much memory that takes.

python -m benchmarks.files
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from hsaudio.formats.audio import read_audio
from hsaudio.formats.labels import format_labels, read_labels
from hsaudio.model import InputError, Mark, Marks


def cases(folder: Path) -> Iterator[tuple[str, Callable[[], object]]]:
    """Write each file, and yield what reads it."""
    noise = np.random.default_rng(0).integers(-999, 999, (600 * 44_100, 2), np.int16)
    for name, samples, rate_hz in (
        ("10 minutes of stereo WAV at 44.1 kHz", noise, 44_100),
        ("10 minutes of stereo FLAC at 44.1 kHz", noise, 44_100),
        ("2 hours of WAV at 4 kHz", noise.ravel()[: 7200 * 4000], 4000),
        ("refusing 3 hours of WAV", noise.ravel()[: 10_800 * 4000], 4000),
    ):
        soundfile.write(
            folder / "sound", samples, rate_hz, format="FLAC" if "FLAC" in name else "WAV"
        )
        yield name, partial(read_audio, folder / "sound")
    sounds = (Mark(at / 2, at / 2 + 0.1, "S2" if at % 2 else "S1") for at in range(14_400))
    (folder / "labels").write_bytes(format_labels(Marks(sounds), "tsv", 7200)[0].encode())
    yield "a state table of 2 hours", partial(read_labels, folder / "labels")
    (folder / "labels").write_bytes(b"0.1\t0.2\t1\n" * 5_000_001)
    yield "refusing over 50 MB of labels", partial(read_labels, folder / "labels")


def measure(work: Callable[[], object]) -> tuple[float, float]:
    """Return the processor's seconds and, from a second run, the peak of memory in MB."""
    started_s = time.process_time()
    with suppress(InputError):
        work()
    spent_s = time.process_time() - started_s
    tracemalloc.start()
    with suppress(InputError):
        work()
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return spent_s, peak_bytes / 1e6


def main() -> None:
    """Print the time and memory that each case takes."""
    print("| what | processor time, s | peak memory, MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, work in cases(Path(folder)):
            spent_s, peak_mb = measure(work)
            print(f"| {name} | {spent_s:.2f} | {peak_mb:.0f} |", flush=True)


if __name__ == "__main__":
    main()
