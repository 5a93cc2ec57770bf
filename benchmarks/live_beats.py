"""How well the recorder counts beats, and how many a take needs.

python -m benchmarks.live_beats FILE...
"""

import sys
from pathlib import Path

import numpy as np

from hsaudio.audio.capture.recorder import MONITOR_RATE_HZ
from hsaudio.dsp import resample
from hsaudio.formats.audio import read_audio
from hsaudio.model import Recording
from hsaudio.plugin.assessing import with_noise
from hsaudio.plugin.job import Job
from hsaudio.plugin.running import run_segmenter
from hsaudio.workspace.sessions.live_beats import ENOUGH_BEATS, WINDOW_S, BeatTally, live_beats
from hsaudio.workspace.workspace import Workspace

_LENGTHS = (5, 10, ENOUGH_BEATS, 30)
_LONG_BEATS = 40


def _counted_live(workspace: Workspace, recording: Recording) -> int:
    """Return the count after a look every two seconds."""
    samples = resample(recording.samples, recording.rate_hz, MONITOR_RATE_HZ)
    sound, tally = Recording(samples, MONITOR_RATE_HZ), BeatTally(0)
    for now_s in (*np.arange(WINDOW_S, sound.duration_s, 2), sound.duration_s):
        start_s = max(now_s - tally.window_s(now_s), 0)
        found = live_beats(workspace, sound.with_samples(sound.between(start_s, now_s)))
        tally.add(found, start_s, now_s)
    return tally.count


def _heard(workspace: Workspace, recording: Recording) -> tuple[list[float], list[str]]:
    """Return where each audible beat ends, and the verdict on each finding."""
    job, method = Job(recording), workspace.default_method("segmenter")
    marks = with_noise(workspace.registry, job, run_segmenter(workspace.registry, method, job))
    ends_s = [beat.next_s1.end_s for beat in marks.beats() if beat.next_s1 and not beat.in_noise]
    return ends_s, [finding.verdict for _, finding in Job(recording, marks).assessment().items()]


def main() -> None:
    """Print the figures that docs/guide/recording.md gives."""
    workspace = Workspace()
    shares, false_counts = [], []
    pairs: dict[int, list[tuple[str, str]]] = {length: [] for length in _LENGTHS}
    for recording in map(read_audio, map(Path, sys.argv[1:])):
        ends_s, verdicts = _heard(workspace, recording)
        live = _counted_live(workspace, recording)
        if ends_s:
            shares.append(live / len(ends_s))
        else:
            false_counts.append(live)
        for length in _LENGTHS if len(ends_s) >= _LONG_BEATS else ():
            start = recording.with_samples(recording.between(0, ends_s[length - 1] + 0.1))
            pairs[length] += zip(verdicts, _heard(workspace, start)[1], strict=True)
    if shares:
        low, usual, high = np.percentile(shares, [10, 50, 90])
        print(f"{len(shares)} with beats: counted {usual:.0%} of them ({low:.0%} to {high:.0%})")
    print(f"{len(false_counts)} without: counted at most {max(false_counts, default=0)}")
    for length, both in pairs.items():
        if decided := [(whole, part) for whole, part in both if whole != "unknown"]:
            same = sum(whole == part for whole, part in decided) / len(decided)
            print(f"{length} beats: {same:.1%} of {len(decided)} verdicts as in the whole")


if __name__ == "__main__":
    main()
