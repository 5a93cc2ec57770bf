"""Saving sound for other programs: what is heard, or a recording in 16 bits."""

from pathlib import Path

import numpy as np

from hsaudio.audio.playback.clip import CLIP_RATE_HZ, Clip
from hsaudio.dsp import to_db
from hsaudio.formats.atomic import write_bytes
from hsaudio.formats.audio.encoding import ENCODED_SUFFIXES, encoded
from hsaudio.model import Recording
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.workspace import Outcome, Workspace


def export_clip(
    _workspace: Workspace, clip: Clip, target: Path, *, overwrite: bool = False
) -> Outcome[None]:
    """Write what is heard, in the format that the suffix names."""
    with saving(target, ENCODED_SUFFIXES, overwrite=overwrite):
        write_bytes(target, encoded(clip.blocks(), CLIP_RATE_HZ, target.suffix))
    return Outcome(None, clip.warnings)


def write_pcm16(target: Path, recording: Recording) -> tuple[str, ...]:
    """Write 16-bit WAV at the recording's own rate and scale; return a warning if it cannot be."""
    peak = max(float(np.abs(recording.samples).max()), 1)
    write_bytes(target, encoded([recording.samples / peak], recording.rate_hz, ".wav"))
    return (f"turned down by {to_db(peak):.2g} dB to fit 16 bits without clipping",) * (peak > 1)
