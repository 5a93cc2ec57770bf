"""The characteristic beat of Messer (2001), aligned by Woody's method as in Ahlström (2008)."""

from dataclasses import dataclass

import numpy as np

from hsaudio.plugin import Analysis, Axis, Column, Curve, Image, Job, Mark, Plot, Report, Table
from hsaudio_plugins.analysis._pictures import AMPLITUDE_AXIS, BEAT_TIME_AXIS, in_decibels, pooled
from hsaudio_plugins.analysis._stack import Stack
from hsaudio_plugins.analysis._tables import BEAT, beat_table, spread

_COLUMNS = (
    BEAT,
    Column("shift_ms", 1, heading="shift ms", trend=True),
    Column("likeness", 3, trend=True),
    Column("averaged"),
    Column("typical"),
)
_IMAGE_ROWS, _IMAGE_COLUMNS = 150, 400


@dataclass(frozen=True)
class AverageBeat(Analysis):
    """The mean of all beats with its spread, the beats stacked, and the most typical one."""

    question = "What does it look like?"

    def run(self, job: Job) -> Report:
        stack = Stack.of(job)
        count, typical = int(stack.used.sum()), stack.typical
        band = spread(stack.rows[stack.used]) if count > 1 else None
        mean = Curve("mean", stack.times_ms, stack.mean, spread=band)
        return Report(
            Plot("Average beat", [mean], BEAT_TIME_AXIS, AMPLITUDE_AXIS),
            _stacked_image(stack),
            _table(stack),
            notes=[
                f"Beats averaged: {count} of {len(stack.beats)}. The most typical is beat "
                f"{typical.number}, at {typical.start_s:.2f} s.",
                "Murmurs, and an S2 whose timing varies, fade in the mean but stay in the stack.",
            ],
            highlights=[Mark(typical.start_s, typical.end_s, "note", text="most typical beat")],
        )


def _stacked_image(stack: Stack) -> Image:
    envelopes = pooled(pooled(stack.envelopes, _IMAGE_COLUMNS, axis=1), _IMAGE_ROWS)
    levels_db, level_axis = in_decibels(envelopes, 40)
    times_ms = pooled(stack.times_ms, _IMAGE_COLUMNS)
    numbers = pooled(np.array([beat.number for beat in stack.beats], float), _IMAGE_ROWS)
    return Image(
        "All beats", levels_db, times_ms, numbers, BEAT_TIME_AXIS, Axis("beat"), level_axis
    )


def _table(stack: Stack) -> Table:
    typical = stack.typical
    rows = [
        {
            "shift_ms": 1000 * shift_s,
            "likeness": likeness,
            "averaged": used,
            "typical": beat is typical,
        }
        for beat, shift_s, likeness, used in zip(
            stack.beats, stack.shifts_s, stack.likeness, stack.used, strict=True
        )
    ]
    return beat_table("Beats", _COLUMNS, stack.beats, rows, least_spreads={"likeness": 0.05})
