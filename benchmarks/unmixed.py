"""What the learned methods do to real recordings as they are, with nothing mixed in."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.console import data_folder, print_table
from hsaudio.formats.audio import read_audio
from hsaudio.plugin import Job, Recording
from hsaudio.workspace.listening.level_change import between_beats_db, in_sounds_db
from hsaudio_plugins._networks.separator.separation import SHORTEST_S
from hsaudio_plugins.analysis.findings.summary import Summary
from hsaudio_plugins.cancel.learned import Learned as Canceller
from hsaudio_plugins.denoise.learned import Learned as Denoiser
from hsaudio_plugins.segment.learned import Learned as Segmenter

_FINDINGS = ("systolic_murmur", "diastolic_murmur", "s3", "s4", "s2_split", "click")
_LARGE_LOSS_DB = -3
_EVERY_NTH_CHILD = 4
_HEADER = (
    *("source", "recordings", "`denoise` between beats", "`denoise` in S1 and S2"),
    *("of those, over 3 dB", "same findings", "`cancel` between beats", "`cancel` in S1 and S2"),
)


def main() -> None:
    """Print the median change of level, in dB, for each source."""
    folder = data_folder(__doc__, "circor/, cinc/ and hearts/")
    sources: dict[str, list[Path]] = defaultdict(list)
    sources["circor"] = sorted(folder.glob("circor/*.flac"))[::_EVERY_NTH_CHILD]
    sources["cinc"] = sorted(folder.glob("cinc/*.flac"))
    for path in sorted(folder.glob("hearts/*.flac")):
        sources[path.stem.partition("_")[0]].append(path)
    with threadpool_limits(1):
        print_table(_HEADER, (_row(name, paths) for name, paths in sources.items()))


def _row(source: str, paths: list[Path]) -> list[str | float]:
    recordings = [each for each in map(read_audio, paths) if each.duration_s >= SHORTEST_S]
    rows = np.array([[*_figures(recording)] for recording in recordings], float)
    between_db, sounds_db, _, *cancelled_db = np.nanmedian(rows, axis=0)
    counts = (sum(rows[:, 1] < _LARGE_LOSS_DB), int(rows[:, 2].sum()))
    return [source, str(len(rows)), between_db, sounds_db, *map(str, counts), *cancelled_db]


def _figures(original: Recording) -> Iterator[float | None]:
    job = _job(original)
    findings = _findings(job)
    denoised, cancelled = (original.with_samples(m.run(job)) for m in (Denoiser(), Canceller()))
    yield between_beats_db(original, denoised, job.marks())
    yield in_sounds_db(original, denoised, job.marks())
    yield findings == _findings(_job(denoised))
    yield between_beats_db(original, cancelled, job.marks())
    yield in_sounds_db(original, cancelled, job.marks())


def _job(recording: Recording) -> Job:
    return Job(recording, Segmenter().run(Job(recording)))


def _findings(job: Job) -> list[str]:
    [row] = Summary().run(job).table.records()
    return [name for name in _FINDINGS if row[name] == "present"]


if __name__ == "__main__":
    main()
