"""Long sound, processed a block at a time so that working memory stays bounded."""

from collections.abc import Callable

import numpy as np

from hsaudio.dsp import resample
from hsaudio.plugin import Floats, Job


def in_blocks(
    samples: Floats,
    process: Callable[[Floats], Floats],
    size: int,
    progress: Callable[[float], None] | None = None,
) -> Floats:
    """Process blocks of `size` samples that overlap by an eighth, and fade each into the next.

    Every block is full unless the sound is shorter than one. `process` keeps a block's length.
    """
    overlap = size // 8
    # The fade leaves out the ends of the overlap, where `process` had sound on one side only.
    fade = np.clip(np.linspace(-0.5, 1.5, overlap, dtype=np.float32), 0, 1)
    result = np.empty(len(samples), np.float32)
    for start in range(0, max(len(samples) - overlap, 1), size - overlap):
        end = min(start + size, len(samples))
        block = process(samples[max(end - size, 0) : end])[start - end :]
        joined = overlap if start else 0
        result[start : start + joined] += fade[:joined] * (block[:joined] - result[start:][:joined])
        result[start + joined : end] = block[joined:]
        if progress:
            progress(end / len(samples))
    return result


def below_rate(
    job: Job, process: Callable[[Floats, int], Floats], highest_rate_hz: int, block_s: float
) -> Floats:
    """Process a recording in blocks, at no more than a rate; what lies above its band is dropped.

    `process` takes float64 samples free of DC offset, and their rate.
    """
    rate_hz = job.recording.rate_hz
    work_rate_hz = min(rate_hz, highest_rate_hz)

    def at_work_rate(block: Floats) -> Floats:
        low = resample(block.astype(float) - block.mean(dtype=float), rate_hz, work_rate_hz)
        return resample(process(low, work_rate_hz), work_rate_hz, rate_hz, length=len(block))

    return in_blocks(job.recording.samples, at_work_rate, round(block_s * rate_hz), job.progress)
