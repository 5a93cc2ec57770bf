"""Logistic regressions that turn the network's outputs into probabilities.

They are fitted on the subjects that the network never heard.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft
from sklearn.linear_model import LogisticRegression

from hsaudio.plugin import Floats, Marks, Recording
from hsaudio_plugins._networks.cycle.durations import SYSTOLE
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.doubt import doubt_evidence
from hsaudio_plugins._networks.heartbeat.gaps import Gaps
from hsaudio_plugins._networks.heartbeat.hearing import Hearing, hear
from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from hsaudio_plugins._networks.heartbeat.marking import mark_sounds, name_evidence, sound_evidence
from hsaudio_plugins._networks.layers import Weights
from training.corpus import Entry
from training.distortions import Samples
from training.heartbeat.channel import Channel
from training.scenes.backgrounds import Backgrounds
from training.scenes.chance import Chance
from training.scenes.hearts import read_sound
from training.scenes.scene import Scene

Fitted = dict[str, Floats]


@dataclass(frozen=True)
class _Heard:
    entry: Entry
    hearing: Hearing
    marks: Marks


def calibrate(weights: Weights, entries: Sequence[Entry], backgrounds: Backgrounds) -> Fitted:
    """Return the regressions for marks, murmurs and doubt."""

    def heard(entry: Entry, samples: Samples) -> _Heard:
        hearing = hear(Recording(samples, RATE_HZ), weights)
        return _Heard(entry, hearing, mark_sounds(find_beats(hearing)))

    sounds = [(entry, read_sound(entry.path)) for entry in entries]
    plain = [heard(entry, sound) for entry, sound in sounds]
    # Plain recordings alone hold too few mistakes, and none from other devices.
    worse = [heard(entry, _through_a_channel(sound, backgrounds)) for entry, sound in sounds]
    return _fit_marks(plain + worse) | _fit_murmur(plain) | _fit_doubt(plain)


def _through_a_channel(samples: Samples, backgrounds: Backgrounds) -> Samples:
    length = 2 * fft.prev_fast_len(len(samples) // 2)
    channel = Channel(backgrounds, length, Chance(len(samples)))
    scene = Scene(samples[:length], np.empty((0, 5), np.intp), np.empty(0, np.float32))
    return channel.distort(channel.record(scene, altered=True))[0]


def _fit_marks(recordings: Sequence[_Heard]) -> Fitted:
    """Fit whether a sound lies at a mark and, if so, whether it has the mark's name."""
    sounds, names = [], []
    for heard in (each for each in recordings if each.marks):
        agreement, subject = heard.entry.agreement(heard.marks), heard.entry.subject
        hits, swaps = ({mark for _, mark in pairs} for pairs in (agreement.hits, agreement.swaps))
        evidence = (find(heard.hearing, heard.marks) for find in (sound_evidence, name_evidence))
        for mark, of_sound, of_name in zip(heard.marks, *evidence, strict=True):
            if mark in hits or mark in swaps:
                sounds.append((of_sound, True, subject))
                names.append((of_name, mark in hits, subject))
            elif mark in agreement.extra:
                sounds.append((of_sound, False, subject))
    return _by_subject("sound", *zip(*sounds, strict=True)) | _by_subject(
        "name", *zip(*names, strict=True)
    )


def _by_subject(name: str, rows: ArrayLike, labels: ArrayLike, subjects: ArrayLike) -> Fitted:
    """Mistakes come in runs, so no subject may outweigh an average one."""
    _, owners, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    return _logistic(name, rows, labels, np.minimum(counts.mean() / counts, 1)[owners])


def _fit_murmur(recordings: Sequence[_Heard]) -> Fitted:
    judged = [heard for heard in recordings if heard.entry.murmur is not None]
    systoles = [(Gaps.of(h.hearing, h.marks.beats(), SYSTOLE), h.entry.murmur) for h in judged]
    rows = [([gaps.pooled(outputs.MURMUR)], murmur) for gaps, murmur in systoles if gaps.beats]
    return _logistic("murmur", *zip(*rows, strict=True))


def _fit_doubt(recordings: Sequence[_Heard]) -> Fitted:
    judged = [heard for heard in recordings if heard.entry.findings and heard.marks]
    rows = [doubt_evidence(heard.hearing, (0, heard.marks[-1].end_s)) for heard in judged]
    return _logistic("doubt", rows, [h.entry.findings["Murmur"] == "Unknown" for h in judged])


def _logistic(
    name: str, rows: ArrayLike, labels: ArrayLike, weights: Floats | None = None
) -> Fitted:
    model = LogisticRegression(max_iter=1000).fit(rows, labels, weights)
    return {f"{name}.weight": model.coef_, f"{name}.bias": model.intercept_}
