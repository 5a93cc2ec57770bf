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
    """Process a sound by `in_spans`. `process` keeps a block's length."""
    return in_spans(len(samples), lambda span: process(samples[span]), size, progress)


def in_spans(
    length: int,
    process: Callable[[slice], Floats],
    size: int,
    progress: Callable[[float], None] | None = None,
) -> Floats:
    """Make a sound in spans of `size` samples that overlap by an eighth, each faded into the next.

    Every span is full unless the sound is shorter than one.
    """
    overlap = size // 8
    # The fade leaves out the ends of the overlap, where `process` had sound on one side only.
    fade = np.clip(np.linspace(-0.5, 1.5, overlap, dtype=np.float32), 0, 1)
    result = np.empty(length, np.float32)
    for start in range(0, max(length - overlap, 1), size - overlap):
        end = min(start + size, length)
        block = process(slice(max(end - size, 0), end))[start - end :]
        joined = overlap if start else 0
        result[start : start + joined] += fade[:joined] * (block[:joined] - result[start:][:joined])
        result[start + joined : end] = block[joined:]
        if progress:
            progress(end / length)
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
