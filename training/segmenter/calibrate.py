"""Small logistic regressions that turn the network's outputs into probabilities and words.

Probabilities are fitted on subjects that the network never saw. The words are read from the
sound itself, so they may use every subject.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike
from sklearn.linear_model import LogisticRegression

from hsaudio.plugin import Floats, Mark, Marks, Recording
from hsaudio.workspace.agreement import Agreement, compare_marks
from hsaudio_plugins._models.audibility import doubt_evidence
from hsaudio_plugins._models.bands import RATE_HZ
from hsaudio_plugins._models.decoder import Decoding, decode
from hsaudio_plugins._models.layers import Weights
from hsaudio_plugins._models.listener import Hearing, band_power, hear
from hsaudio_plugins._models.marking import mark_evidence, mark_sounds
from hsaudio_plugins._models.murmurs import DESCRIPTORS, Cycles, descriptor_evidence
from hsaudio_plugins.analysis.murmur import whole_beats
from training.corpus import S1, S2, Entry, read_audio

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


def clinicians_word(entry: Entry, descriptor: str) -> str:
    """Return the label of a subject's systolic murmur, in hsaudio's wording."""
    return entry.findings[f"Systolic murmur {descriptor}"].lower().removesuffix("-systolic")


def calibrate(network: Weights, entries: Sequence[Entry]) -> Fitted:
    """Return the contents of `calibration.npz` for a network."""
    unseen = [Heard.by(network, entry) for entry in entries if entry.held_out]
    murmurs = [Heard.by(network, entry) for entry in entries if entry.murmur]
    return _fit_marks(unseen) | _fit_murmur(unseen) | _fit_doubt(unseen) | fit_words(murmurs)


def _fit_marks(unseen: Sequence[Heard]) -> Fitted:
    rows, right = [], []
    for heard in unseen:
        agreement = against_labels(heard.entry, heard.marks)
        hits = {found for _, found in agreement.hits}
        wrong = {*agreement.extra, *(found for _, found in agreement.swaps)}
        evidence = mark_evidence(heard.hearing, heard.decoding)
        for mark, row in zip(heard.marks, evidence, strict=True):
            if mark in hits or mark in wrong:
                rows.append(row)
                right.append(mark in hits)
    return _logistic("mark", rows, right)


def _fit_murmur(unseen: Sequence[Heard]) -> Fitted:
    judged = [heard for heard in unseen if heard.entry.murmur is not None]
    logits = [(heard.cycles().logits(), heard.entry.murmur) for heard in judged]
    rows = [([beats.mean(axis=0).max()], murmur) for beats, murmur in logits if len(beats)]
    return _logistic("murmur", *zip(*rows, strict=True))


def _fit_doubt(unseen: Sequence[Heard]) -> Fitted:
    judged = [heard for heard in unseen if heard.entry.findings]
    rows = [doubt_evidence(heard.hearing, (0, heard.decoding.edges_s()[-1])) for heard in judged]
    return _logistic("doubt", rows, [h.entry.findings["Murmur"] == "Unknown" for h in judged])


def fit_words(murmurs: Sequence[Heard]) -> Fitted:
    """Fit the descriptors to recordings in which the clinicians heard a murmur."""
    cycles = [(heard.entry, heard.cycles()) for heard in murmurs]
    described = [
        (entry, descriptor_evidence(beats.profile()))
        for entry, beats in cycles
        if len(beats.edges_s) and clinicians_word(entry, "timing") != "nan"
    ]
    fitted: Fitted = {}
    for name, words in DESCRIPTORS.items():
        labels = [words.index(clinicians_word(entry, name)) for entry, _ in described]
        fitted |= _logistic(name, [evidence[name] for _, evidence in described], labels)
    return fitted


def _logistic(name: str, rows: ArrayLike, labels: ArrayLike) -> Fitted:
    model = LogisticRegression(C=0.3, max_iter=1000).fit(rows, labels)
    return {f"{name}.weight": model.coef_, f"{name}.bias": model.intercept_}
