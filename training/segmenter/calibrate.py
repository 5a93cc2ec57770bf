"""Small logistic regressions that turn the network's outputs into probabilities and words.

Probabilities are fitted on subjects that the network never saw. The words are read from the
sound itself, so they may use every subject.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression

from hsaudio.plugin import Floats, Mark, Marks, Recording
from hsaudio.workspace.scoring.agreement import Agreement, compare_marks
from hsaudio_plugins._networks.layers import Weights
from hsaudio_plugins._networks.listener.audibility import doubt_evidence
from hsaudio_plugins._networks.listener.bands import RATE_HZ
from hsaudio_plugins._networks.listener.decoder import Decoding, decode
from hsaudio_plugins._networks.listener.marking import mark_evidence, mark_sounds
from hsaudio_plugins._networks.listener.murmurs import DESCRIPTORS, Cycles, descriptor_evidence
from hsaudio_plugins._networks.listener.network import Hearing, band_power, hear
from hsaudio_plugins.analysis.murmur import whole_beats
from training.corpus import S1, S2, Entry, read_audio
from training.segmenter.textbook import with_murmur

_TEXTBOOK_MURMURS = 120

Fitted = dict[str, Floats]


@dataclass(frozen=True)
class Heard:
    """A labelled recording and what a network made of it."""

    entry: Entry
    hearing: Hearing
    decoding: Decoding
    marks: Marks

    @classmethod
    def by(cls, network: Weights, entry: Entry) -> "Heard":
        recording = Recording(read_audio(entry.path, RATE_HZ), RATE_HZ)
        hearing = hear(band_power(recording), network)
        decoding = decode(hearing)
        return cls(entry, hearing, decoding, mark_sounds(decoding))

    def cycles(self) -> Cycles:
        return Cycles(self.hearing, whole_beats(self.marks.beats())[1])


def against_labels(entry: Entry, marks: Marks) -> Agreement:
    """Compare marks with a recording's labels, within its labelled stretches."""
    rows = entry.spans.tolist()
    labels = Marks(
        Mark(start_s, end_s, "S1" if state == S1 else "S2")
        for start_s, end_s, state in rows
        if state in (S1, S2) and start_s <= end_s
    )
    labelled = [(start_s, end_s) for start_s, end_s, state in rows if state]
    return compare_marks(labels, marks, annotated=labelled)


def clinicians_words(entry: Entry) -> dict[str, str]:
    """Return the labels of a subject's systolic murmur, in hsaudio's wording."""
    labels = {name: entry.findings[f"Systolic murmur {name}"].lower() for name in DESCRIPTORS}
    return {name: word.removesuffix("-systolic") for name, word in labels.items() if word != "nan"}


def calibrate(network: Weights, entries: Sequence[Entry]) -> Fitted:
    """Return the contents of `calibration.npz` for a network."""
    unseen = [Heard.by(network, entry) for entry in entries if entry.held_out]
    murmurs = [Heard.by(network, entry) for entry in entries if entry.murmur and not entry.held_out]
    words = fit_words(unseen + murmurs)
    return _fit_marks(unseen) | _fit_murmur(unseen) | _fit_doubt(unseen) | words


def _fit_marks(unseen: Sequence[Heard]) -> Fitted:
    rows, right, subjects = [], [], []
    for heard in unseen:
        agreement = against_labels(heard.entry, heard.marks)
        hits = {found for _, found in agreement.hits}
        wrong = {*agreement.extra, *(found for _, found in agreement.swaps)}
        evidence = mark_evidence(heard.hearing, heard.decoding)
        for mark, row in zip(heard.marks, evidence, strict=True):
            if mark in hits or mark in wrong:
                rows.append(row)
                right.append(mark in hits)
                subjects.append(heard.entry.subject)
    ranking = _logistic("mark", rows, right)["mark.weight"]
    # Mistakes come in runs. When setting the scale, no subject outweighs an average one.
    _, owners, counts = np.unique(subjects, return_inverse=True, return_counts=True)
    weights = np.minimum(counts.mean() / counts, 1)[owners]
    scale = _logistic("mark", np.array(rows) @ ranking.T, right, weights)
    return scale | {"mark.weight": scale["mark.weight"] * ranking}


def _fit_murmur(unseen: Sequence[Heard]) -> Fitted:
    judged = [heard for heard in unseen if heard.entry.murmur is not None]
    logits = [(heard.cycles().logits(), heard.entry.murmur) for heard in judged]
    rows = [([beats.mean(axis=0).max()], murmur) for beats, murmur in logits if len(beats)]
    return _logistic("murmur", *zip(*rows, strict=True))


def _fit_doubt(unseen: Sequence[Heard]) -> Fitted:
    judged = [heard for heard in unseen if heard.entry.findings]
    rows = [doubt_evidence(heard.hearing, (0, heard.decoding.edges_s()[-1])) for heard in judged]
    return _logistic("doubt", rows, [h.entry.findings["Murmur"] == "Unknown" for h in judged])


def fit_words(recordings: Sequence[Heard]) -> Fitted:
    """Fit the descriptors to the clinicians' murmurs, and to textbook ones laid over the rest."""
    rng = np.random.default_rng(0)
    profiles = [(h.entry, h.cycles().profile()) for h in recordings if len(h.cycles().edges_s)]
    examples = [(profile, clinicians_words(entry)) for entry, profile in profiles if entry.murmur]
    plain = [profile for entry, profile in profiles if entry.murmur is False]
    examples += [with_murmur(profile, rng) for profile in plain[:_TEXTBOOK_MURMURS]]
    fitted: Fitted = {}
    for name, choices in DESCRIPTORS.items():
        named = [(profile, words[name]) for profile, words in examples if name in words]
        rows = [descriptor_evidence(profile)[name] for profile, _ in named]
        fitted |= _logistic(name, rows, [choices.index(word) for _, word in named])
    return fitted


def _logistic(
    name: str, rows: ArrayLike, labels: ArrayLike, weights: Floats | None = None
) -> Fitted:
    model = LogisticRegression(C=0.3, max_iter=1000).fit(rows, labels, weights)
    return {f"{name}.weight": model.coef_, f"{name}.bias": model.intercept_}
