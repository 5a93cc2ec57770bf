"""What a process did to the level between the beats, and in S1 and S2. No clean sound is needed."""

from collections.abc import Iterable

import numpy as np

from hsaudio.dsp import to_db
from hsaudio.model import Marks, Recording
from hsaudio.model.spans import Span

BETWEEN_BEATS_HZ = (100.0, 600.0)
SOUNDS_HZ = (25.0, 400.0)
_MOST_SPANS = 40
_SHORTEST_S = 0.02


def between_beats_db(before: Recording, after: Recording, marks: Marks) -> float | None:
    """Return the change in the middle half of diastole, where most hearts are silent."""
    gaps = filter(None, (beat.diastole for beat in marks.beats() if not beat.in_noise))
    return change_db(before, after, map(middle_half, gaps), BETWEEN_BEATS_HZ)


def in_sounds_db(before: Recording, after: Recording, marks: Marks) -> float | None:
    """Return the change during S1 and S2."""
    spans = ((mark.start_s, mark.end_s) for mark in marks.of("S1", "S2"))
    return change_db(
        before, after, (span for span in spans if not marks.has_noise(*span)), SOUNDS_HZ
    )


def middle_half(span: Span) -> Span:
    """Return a gap without its first and last quarter, into which the sounds may reach."""
    quarter_s = (span[1] - span[0]) / 4
    return span[0] + quarter_s, span[1] - quarter_s


def change_db(
    before: Recording, after: Recording, spans: Iterable[Span], band_hz: tuple[float, float]
) -> float | None:
    """Return the mean change of a band's level over some evenly spread spans, if any has sound."""
    usable = [span for span in spans if span[1] - span[0] >= _SHORTEST_S]
    changes_db = [
        to_db(_level(after, span, band_hz) / level)
        for span in usable[:: len(usable) // _MOST_SPANS + 1]
        if (level := _level(before, span, band_hz))
    ]
    return float(np.mean(changes_db)) if changes_db else None


def _level(recording: Recording, span: Span, band_hz: tuple[float, float]) -> float:
    """Return a band's RMS level. By a spectrum and not a filter, since the app loads no SciPy."""
    samples = recording.between(*span)
    if len(samples) < 3:
        return 0.0
    window, size = np.hanning(len(samples)), 2 << len(samples).bit_length()
    power = np.abs(np.fft.rfft((samples - samples.mean()) * window, size)) ** 2
    frequencies_hz = np.fft.rfftfreq(size, 1 / recording.rate_hz)
    inside = (band_hz[0] <= frequencies_hz) & (frequencies_hz <= band_hz[1])
    return float(np.sqrt(2 * power[inside].sum() / (size * window @ window)))
