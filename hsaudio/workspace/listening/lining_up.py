"""Another file, put on a recording's time axis and scale."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from hsaudio.dsp import band_pass, resample, rms, to_db
from hsaudio.model import Floats, Recording
from hsaudio.model.spans import Span
from hsaudio.workspace.listening.beat_by_beat import laid_on, whole_beats
from hsaudio.workspace.listening.delay import Match, advanced, best_match, heart_band
from hsaudio.workspace.listening.versus import open_other
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_RUMBLE_BELOW_HZ = 20.0  # it is not heard, but would thump at each joint
_LEAST_DELAY_S = 0.00005
_LEAST_GAIN_DB = 0.5
_LEAST_MISSING_S = 0.001


@dataclass(frozen=True)
class LinedUp:
    """`sound` lasts as long as the recording, at the higher of the two rates.

    It is silent outside `covered`, if that is given. `remark` goes after the file's name.
    """

    sound: Recording
    relation: Literal["copy", "take", "unknown"]
    remark: str
    covered: Span | None = None


def line_up(workspace: Workspace, scope: Scope, path: Path) -> Outcome[LinedUp]:
    """Undo a copy's delay, polarity and gain; lay any other take on the recording's beats."""
    original = workspace.load(scope.path)
    theirs, other = open_other(workspace, path)
    other = other.with_samples(other.samples - other.samples.mean())
    warnings = tuple(f"{path.name}: {warning}" for warning in other.warnings)
    match = best_match(original, other)
    if match.is_copy:
        return Outcome(_copy(original, other, match), warnings)
    marks = workspace.working_marks(scope.path).value if scope.marks is None else scope.marks
    beats = whole_beats(theirs.working_marks(path).value) if marks.heart_rate_bpm() else []
    if beats:
        heard = other.with_samples(band_pass(other.samples, other.rate_hz, _RUMBLE_BELOW_HZ))
        other = other.with_samples(laid_on(marks, original.duration_s, heard, beats))
    sound, covered = _placed(original, other, 0.0)
    own, its = _heart_bands(original, sound, covered)
    sound = _scaled(original, sound, rms(own) / rms(its) if own.any() and its.any() else 1.0)
    lined = (
        LinedUp(sound, "take", "is another take: lined up beat by beat.")
        if beats
        else LinedUp(sound, "unknown", "is no copy, and there are no beats to line up.", covered)
    )
    return Outcome(lined, warnings, used_marks=True)


def _copy(original: Recording, other: Recording, match: Match) -> LinedUp:
    sound, covered = _placed(original, other, match.delay_s)
    own, its = _heart_bands(original, sound, covered)
    gain = abs(float(own @ its)) / float(its @ its) if its.any() else 0.0  # the least difference
    if not gain:
        gain = 1.0
    delay_s, gain_db = abs(match.delay_s), to_db(gain)
    delay = f"{delay_s:.3f} s" if delay_s >= 1 else f"{1000 * delay_s:.1f} ms"
    faults = [
        f"{delay} {'late' if match.delay_s > 0 else 'early'}" * (delay_s >= _LEAST_DELAY_S),
        "inverted" * match.is_inverted,
        f"{abs(gain_db):.1f} dB {'softer' if gain > 1 else 'louder'}"
        * (abs(gain_db) >= _LEAST_GAIN_DB),
    ]
    undone = ", ".join(filter(None, faults))
    remark = f"was {undone}: undone." if undone else "is in step with the original."
    sound = _scaled(original, sound, -gain if match.is_inverted else gain)
    return LinedUp(sound, "copy", remark, covered)


def _placed(original: Recording, other: Recording, delay_s: float) -> tuple[Recording, Span | None]:
    """Return the other sound without its delay, and the span that it covers unless that is all."""
    rate_hz = max(original.rate_hz, other.rate_hz)
    samples = resample(other.samples, other.rate_hz, rate_hz)
    length = max(round(original.duration_s * rate_hz), 1)
    sound = original.with_samples(advanced(samples, delay_s * rate_hz, length), rate_hz)
    start_s, end_s = max(-delay_s, 0.0), min(other.duration_s - delay_s, original.duration_s)
    is_partial = original.duration_s - (end_s - start_s) >= _LEAST_MISSING_S
    return sound, (start_s, end_s) if is_partial else None


def _heart_bands(original: Recording, sound: Recording, span: Span | None) -> tuple[Floats, Floats]:
    own, its = (heart_band(each, original.rate_hz) for each in (original, sound))
    start_s, end_s = span or (0, original.duration_s)
    inside = np.multiply((start_s, end_s), own.rate_hz).round().astype(int)
    shared = slice(inside[0], min(inside[1], len(own.samples), len(its.samples)))
    return own.samples[shared].astype(float), its.samples[shared].astype(float)


def _scaled(original: Recording, sound: Recording, gain: float) -> Recording:
    """Return the sound about the original's DC offset, which thus stays out of the difference."""
    return sound.with_samples(gain * sound.samples + original.samples.mean())
