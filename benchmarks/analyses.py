"""Time and memory of every analysis or, given a folder of marked recordings, how each fares there.

python -m benchmarks.analyses [DATA_FOLDER [NAME ...]]
"""

import sys
import time
import tracemalloc
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from hsaudio.formats.audio import is_audio_name, read_audio
from hsaudio.formats.labels import labels_beside, read_labels
from hsaudio.model import HsaudioError, InputError, Marks, Recording, Report
from hsaudio.plugin import Job
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_analysis
from hsaudio.render.data import main_table
from hsaudio.synthetic import Heart, synthesize

_REGISTRY = Registry()
_ANALYSES = {each.name: each for each in _REGISTRY.catalogue()[0] if each.kind == "analysis"}
_HEART = Heart(bpm=100, murmur_db=-10, split_s=0.03, noise_db=-24, has_ecg=True)
# Options whose choices are different algorithms.
_SWITCHES = ("transform", "detector")
# The columns whose share of beats with a finding is worth knowing on real recordings.
_FINDINGS = {"clicks": "clicks", "morphology": "extra_sounds"}


def methods(names: Sequence[str]) -> Iterator[Method]:
    """Yield each analysis, once for each of its algorithms."""
    for name in names:
        switch = next((each for each in _ANALYSES[name].options if each.name in _SWITCHES), None)
        for options in [{switch.name: choice} for choice in switch.choices] if switch else [{}]:
            yield Method("analysis", name, options)


def run(method: Method, recording: Recording, marks: Marks) -> Report:
    """Return a report on a recording, which a joint analysis gets as often as it needs."""
    count = {"change": 2}.get(method.name, 3 if _ANALYSES[method.name].joint else 1)
    return run_analysis(_REGISTRY, method, [Job(recording, marks) for _ in range(count)])


def processor_s(work: Callable[[], object]) -> float:
    """Return the processor time that some work takes."""
    started_s = time.process_time()
    work()
    return time.process_time() - started_s


def peak_mb(work: Callable[[], object]) -> float:
    """Return the most memory that some work holds at once, as Python and numpy count it."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def print_costs() -> None:
    """Print the time on 20 s and the memory on 10 minutes of a synthetic heart."""
    warm_up, short, long = (synthesize(_HEART, duration_s) for duration_s in (4, 20, 600))
    print("| analysis | time on 20 s (s) | memory on 10 minutes (MB) |\n|---|--:|--:|")
    for method in methods(list(_ANALYSES)):
        run(method, warm_up.recording, warm_up.marks)  # loads the libraries
        time_s = processor_s(partial(run, method, short.recording, short.marks))
        memory_mb = peak_mb(partial(run, method, long.recording, long.marks))
        print(f"| `{method}` | {time_s:.2f} | {memory_mb:.0f} |", flush=True)
    picture = Method("analysis", "spectrogram", {"transform": "choi-williams"})
    beat = Job(short.recording, start_s=1, end_s=2)
    time_ms = 1000 * processor_s(partial(run_analysis, _REGISTRY, picture, [beat]))
    print(f"\nThe Choi-Williams picture of a beat of one second takes {time_ms:.0f} ms.")


def print_sweep(folder: Path, names: Sequence[str]) -> None:
    """Print how often each analysis measures, declines or fails, with warnings as failures."""
    marked = [
        (read_audio(path), read_labels(labels).marks)
        for path in sorted(folder.iterdir())
        if is_audio_name(path) and (labels := labels_beside(path))
    ]
    print("| analysis | measured | declined | failed | slowest (s) | beats with a finding |")
    print("|---|--:|--:|--:|--:|--:|")
    for method in methods(names):
        counts: Counter[str] = Counter()
        slowest_s = max(processor_s(partial(_tally, counts, method, *each)) for each in marked)
        share = f"{counts['findings'] / counts['beats']:.0%}" if counts["beats"] else ""
        outcomes = " | ".join(str(counts[each]) for each in ("measured", "declined", "failed"))
        print(f"| `{method}` | {outcomes} | {slowest_s:.1f} | {share} |", flush=True)


def _tally(counts: Counter[str], method: Method, recording: Recording, marks: Marks) -> None:
    try:
        with warnings.catch_warnings(action="error"):
            table = main_table(run(method, recording, marks))
    except InputError:
        counts["declined"] += 1
    except HsaudioError as error:
        counts["failed"] += 1
        print(f"{recording.name}: {error}", file=sys.stderr)
    else:
        counts["measured" if table.rows else "declined"] += 1
        if method.name in _FINDINGS:
            values = table.column(_FINDINGS[method.name])
            counts.update(beats=len(values), findings=sum(map(bool, values)))


if __name__ == "__main__":
    with threadpool_limits(1):
        if sys.argv[1:]:
            print_sweep(Path(sys.argv[1]), sys.argv[2:] or list(_ANALYSES))
        else:
            print_costs()
