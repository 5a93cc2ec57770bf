"""The bispectrum and its means over 16 triangles, as in Ahlström (2008) and Pedrosa (2013)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hsaudio.dsp import to_db
from hsaudio.plugin import Analysis, Axis, Column, Floats, Image, Job, Report, Table, option
from hsaudio_plugins._maths.beats.excerpts import (
    PART_HELP,
    Part,
    require_band,
    standardised_segments,
)
from hsaudio_plugins._maths.nonlinear.bispectrum import TRIANGLES, bispectrum, triangle_means
from hsaudio_plugins.analysis._pictures import in_decibels

_RATE_HZ = 2500
_FRAME, _PADDED = 250, 500
_BIN_HZ = _RATE_HZ / _PADDED
_MOST_STRETCHES = 300
_FEWEST_FRAMES = 8
_TRIANGLE_NAMES = [f"triangle_{number}_db" for number in range(1, TRIANGLES + 1)]


@dataclass(frozen=True)
class Bispectrum(Analysis):
    """Which pairs of frequencies keep in step with their sum, as overtones do but not noise."""

    question = "How complex is the systole?"
    header = (
        Column("frames"),
        Column("peak_f1_hz", 0),
        Column("peak_f2_hz", 0),
        Column("peak_bicoherence", 2),
        *(Column(name, 1) for name in _TRIANGLE_NAMES),
    )

    part: Part = option("systole", PART_HELP)
    high_hz: float = option(500.0, "The highest sum of two frequencies.", low=100, high=1000)

    def run(self, job: Job) -> Report:
        require_band(job.recording, self.high_hz)
        segments = standardised_segments(job, self.part, _RATE_HZ, _MOST_STRETCHES)
        frames = [frame for segment in segments for frame in _frames(segment)]
        bins = round(self.high_hz / _BIN_HZ) + 1
        magnitude, bicoherence = bispectrum(np.array([_spectrum(frame)[:bins] for frame in frames]))
        f2, f1 = divmod(int(np.nanargmax(magnitude)), bins)
        # The bispectrum is a product of three amplitudes.
        triangles_db = to_db(np.cbrt(triangle_means(magnitude)))
        row = {
            "frames": len(frames),
            "peak_f1_hz": f1 * _BIN_HZ,
            "peak_f2_hz": f2 * _BIN_HZ,
            "peak_bicoherence": bicoherence[f2, f1] if len(frames) >= _FEWEST_FRAMES else None,
            **dict(zip(_TRIANGLE_NAMES, triangles_db, strict=True)),
        }
        return Report(
            Table("Bispectrum", self.header, [row]),
            _image(magnitude),
            notes=f"Bicoherence is 1 for phases in step. It needs {_FEWEST_FRAMES} frames or more.",
        )


def _frames(segment: Floats) -> list[Floats]:
    """Return frames that overlap by about half and cover the segment; a short one is its own."""
    spare = max(len(segment) - _FRAME, 0)
    starts = np.linspace(0, spare, 1 + round(2 * spare / _FRAME), dtype=int)
    return [segment[start : start + _FRAME] for start in starts]


def _spectrum(frame: Floats) -> NDArray[np.complexfloating]:
    window = np.hanning(len(frame))
    return np.fft.rfft(frame * window * (2 / window.sum()), _PADDED)


def _image(magnitude: Floats) -> Image:
    levels_db, level_axis = in_decibels(np.cbrt(magnitude), 25)
    f2_hz, f1_hz = (_BIN_HZ * np.arange(count) for count in magnitude.shape)
    return Image(
        "Bispectrum", levels_db, f1_hz, f2_hz, Axis("f1", "Hz"), Axis("f2", "Hz"), level_axis
    )
