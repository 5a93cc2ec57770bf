"""A folder whose measurements are known: each recording's peak is its marks' confidence."""

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording

RATE_HZ = 2000
SEGMENTER = """\
peak = round(float(np.abs(job.recording.samples).max()), 2)
starts_s = np.arange(0.2, job.recording.duration_s - 0.5, 1.0) if peak else ()
return Marks(
    Mark(round(at + lag, 3), round(at + lag + 0.1, 3), label, peak)
    for at in starts_s
    for lag, label in ((0, "S1"), (0.3, "S2"))
)"""
SUMMARY = """\
name = os.path.basename(job.recording.name)
with open({log!r}, "a") as log:
    print(name, file=log)
if "crash" in name:
    os._exit(1)
if "fail" in name:
    raise ValueError("out of luck")
sounds = job.marks().of("S1", "S2")
row = dict(
    quality="good" if sounds else "unusable",
    beats=len(sounds.of("S1")),
    heart_rate_bpm=60.0 if sounds else None,
    mark_confidence=min((mark.confidence or 1 for mark in sounds), default=0),
    rhythm="irregular" if "odd" in name else "regular",
    systolic_murmur="present" if "murmur" in name else "absent",
    s3="unknown",
)
headings = dict(heart_rate_bpm="bpm", systolic_murmur="murmur")
columns = [Column(key, 0, heading=headings.get(key, "")) for key in row]
flagged = [(0, "rhythm")] * ("odd" in name)
return Report(Table("Summary", columns, [row], flagged=flagged))"""


class Study:
    def __init__(self, folder, log):
        self.folder, self._log = folder, log
        folder.mkdir()
        log.touch()

    def add(self, **peaks):
        """Write a recording for each name, with other sound in each, and return their paths."""
        paths = []
        for name, peak in peaks.items():
            seed = len(list(self.folder.iterdir()))
            noise = np.random.default_rng(seed).uniform(-1, 1, 4 * RATE_HZ + seed)
            paths.append(self.folder / f"{name}.wav")
            write_wav(paths[-1], Recording(peak * noise, RATE_HZ))
        return tuple(paths)

    @property
    def measured(self):
        """The recordings that `summary` has run on, in order."""
        return [name.removesuffix(".wav") for name in self._log.read_text().split()]


@pytest.fixture
def study(tmp_path, add_plugin, configure):
    log = tmp_path / "measured.log"
    add_plugin("peak", "Segmenter", SEGMENTER)
    add_plugin("summary", "Analysis", SUMMARY.format(log=str(log)))
    configure('[methods]\nsegmenter = "peak"\n')
    return Study(tmp_path / "study", log)
