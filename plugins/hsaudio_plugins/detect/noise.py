"""Finds the beats that cannot be heard: those buried in noise, and those that are not there.

Each beat's levels are set against those of the beats around it, so what every beat has, such as a
murmur, is never noise.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hsaudio.plugin import Beat, Detector, Evidence, Finding, FindingKind, Floats, Job, Mark
from hsaudio_plugins._maths.beats.spans import sound_span
from hsaudio_plugins._networks.heartbeat.hearing import Hearing, listen
from hsaudio_plugins._networks.heartbeat.levels import BAND_CENTRES_HZ, BAND_COUNT

NO_BEAT = "no beat"

_FEWEST_BEATS, _NEAREST, _NEIGHBOURS = 4, 5, 41
_SOUNDS, _GAPS = np.s_[:, 0::2], np.s_[:, 1::2]
_SMEAR_S, _LAST_GAP_S, _PIECE_S = 0.015, 0.1, 0.5
# A noisy gap has risen this far over the usual one, to within this much of the usual sounds.
_RISE_DB, _NEAR_DB = 8, 2
_KNOCK_DB = 9  # over the sounds of the nearest beats
# A missing beat's sounds have both sunk this far. Audible ones stand this far out of the gaps.
_FALL_DB, _CONTRAST_DB = 4, 7


@dataclass(frozen=True)
class Noise(Detector):
    """Proposes noise marks over beats that are far louder or fainter than those around them."""

    finds = (FindingKind("noise", "Noise", label="noise"),)

    def run(self, job: Job) -> Mapping[str, Finding]:
        beats = [beat for beat in job.beats(at_least=0, keep_noisy=True) if beat.s2]
        if len(beats) < _FEWEST_BEATS:
            return {"noise": Finding("unknown", reason="too few beats")}
        meter = _Meter(listen(job.recording))
        edges_s = np.array([_edges_s(beat) for beat in beats])
        inner = _SMEAR_S * np.array([[0, 0], [1, -1], [0, 0], [1, -1]])
        levels_db = meter.levels_db(sliding_window_view(edges_s, 2, axis=1) + inner)
        usual_db = _usual(levels_db, _NEIGHBOURS)
        buried, missing = _buried(levels_db, usual_db), _missing(levels_db, usual_db)
        found = [
            Evidence(beat.number, 1, Mark(beat.start_s, beat.end_s, "noise", text=NO_BEAT * gone))
            for beat, loud, gone in zip(beats, buried, missing.tolist(), strict=True)
            if loud or gone
        ]
        found += _between_beats(job, meter, beats, usual_db[_SOUNDS].max(axis=1))
        return {"noise": Finding("present" if found else "absent", evidence=[*_joined(found)])}


def _edges_s(beat: Beat) -> list[float]:
    """Return where S1, systole, S2 and diastole begin, and where the beat ends."""
    s1, s2 = sound_span(beat.s1), sound_span(beat.s2 or beat.s1)
    return [*s1, *s2, sound_span(beat.next_s1)[0] if beat.next_s1 else s2[1] + _LAST_GAP_S]


class _Meter:
    """The level of any stretch of a recording, from 25 Hz up."""

    def __init__(self, hearing: Hearing) -> None:
        # The bands were lifted by 6 dB an octave, and widen with their frequency.
        weights = np.gradient(BAND_CENTRES_HZ) / BAND_CENTRES_HZ**2 * (BAND_CENTRES_HZ > 25)
        self._hearing, self._power = hearing, hearing.power[:, :BAND_COUNT] @ weights

    def levels_db(self, spans_s: Floats) -> Floats:
        means = self._hearing.means(self._power, spans_s).reshape(spans_s.shape[:-1])
        return np.asarray(10 * np.log10(means.clip(1e-10 * self._power.mean() + 1e-30)))


def _usual(levels_db: Floats, beats: int) -> Floats:
    width = min(beats, len(levels_db))
    medians = np.median(sliding_window_view(levels_db, width, axis=0), axis=-1)
    return np.asarray(medians[(np.arange(len(levels_db)) - width // 2).clip(0, len(medians) - 1)])


def _buried(levels_db: Floats, usual_db: Floats) -> NDArray[np.bool_]:
    gaps_db, usual_sound_db = levels_db[_GAPS], usual_db[_SOUNDS].max(axis=1, keepdims=True)
    # Where the whole heart has grown louder, so have the nearest beats.
    nearest_db = _usual(levels_db, _NEAREST)[_SOUNDS].max(axis=1, keepdims=True)
    knocked = levels_db > np.maximum(usual_sound_db, nearest_db) + _KNOCK_DB
    loud = gaps_db > usual_db[_GAPS] + _RISE_DB
    loud &= gaps_db > np.maximum(usual_sound_db - _NEAR_DB, nearest_db - _CONTRAST_DB)
    # One loud phase in beat after beat, with the other one quiet, is a murmur that has set in.
    alone = loud & ~loud[:, ::-1]
    around = np.pad(alone, ((1, 1), (0, 0)))
    loud &= ~(alone & (around[:-2] | around[2:]))
    return np.asarray(loud.any(axis=1) | knocked[_SOUNDS].any(axis=1))


def _missing(levels_db: Floats, usual_db: Floats) -> NDArray[np.bool_]:
    sunk = (levels_db[_SOUNDS] < usual_db[_SOUNDS] - _FALL_DB).all(axis=1)
    contrast_db = levels_db[_SOUNDS].max(axis=1) - levels_db[_GAPS].min(axis=1)
    return np.asarray(sunk & (contrast_db < _CONTRAST_DB))


def _between_beats(
    job: Job, meter: _Meter, beats: Sequence[Beat], sounds_db: Floats
) -> Iterator[Evidence]:
    """Yield the pieces of sound without beats that are as loud as the nearest heart sounds."""
    ends_s = [job.start_s, *(beat.end_s for beat in beats)]
    starts_s = [*(beat.start_s for beat in beats), job.end_s]
    pieces = [
        (max(index - 1, 0), span_s)
        for index, (start_s, end_s) in enumerate(zip(ends_s, starts_s, strict=True))
        if end_s - start_s >= _PIECE_S
        for span_s in pairwise(np.linspace(start_s, end_s, int((end_s - start_s) / _PIECE_S) + 1))
    ]
    levels_db = meter.levels_db(np.reshape([span_s for _, span_s in pieces], (-1, 2)))
    for (before, (start_s, end_s)), level_db in zip(pieces, levels_db, strict=True):
        if level_db > sounds_db[before]:
            yield Evidence(beats[before].number, 1, Mark(start_s, end_s, "noise"))


def _joined(found: Sequence[Evidence]) -> Iterator[Evidence]:
    """Join marks of one kind that touch."""
    joined: list[tuple[int, Mark]] = []
    marked = [(each.beat, each.mark) for each in found if each.mark]
    for number, mark in sorted(marked, key=lambda pair: pair[1].start_s):
        if joined and (last := joined[-1][1]).end_s >= mark.start_s and last.text == mark.text:
            joined[-1] = joined[-1][0], replace(last, end_s=max(last.end_s, mark.end_s))
        else:
            joined.append((number, mark))
    return (Evidence(number, 1, mark) for number, mark in joined)
