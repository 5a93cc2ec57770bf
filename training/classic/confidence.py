"""For each method, a logistic regression from a sound's evidence to its being right."""

import numpy as np
from sklearn.linear_model import LogisticRegression

from hsaudio.formats.labels import read_labels
from hsaudio.plugin import Floats, Job, NothingToMeasureError
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio_plugins._segmenters.confidence import evidence
from hsaudio_plugins._segmenters.sounds import Loudness
from hsaudio_plugins.segment.arrival_chain import ArrivalChain
from hsaudio_plugins.segment.autocorrelation import Autocorrelation
from hsaudio_plugins.segment.envelope import Envelope
from training.classic.examples import Example

_Method = ArrivalChain | Autocorrelation | Envelope


def fit_confidence(examples: list[Example], _: np.random.Generator) -> dict[str, Floats]:
    """Return the weights for each method at its default options."""
    return {
        "arrival-chain": _fit(ArrivalChain(), examples),
        "autocorrelation": _fit(Autocorrelation(), examples),
        "envelope": _fit(Envelope(), examples),
    }


def _fit(method: _Method, examples: list[Example]) -> Floats:
    rows, targets = [], []
    for example in examples:
        try:
            loudness, found = Loudness(example.recording), method.find(Job(example.recording))
        except NothingToMeasureError:
            continue
        if len(found.times_s) < 2:
            continue
        marks = loudness.marks(found, np.ones(len(found.times_s)))
        labels = example.entry.path.with_suffix(".tsv")
        truth = read_labels(labels, duration_s=example.recording.duration_s)
        agreement = compare_marks(truth.marks, marks, annotated=truth.annotated)
        right = {mark for _, mark in agreement.hits}
        judged = {*right, *agreement.extra, *(mark for _, mark in agreement.swaps)}
        rows.append(evidence(found, loudness)[[mark in judged for mark in marks]])
        targets.append([mark in right for mark in marks if mark in judged])
    regression = LogisticRegression(fit_intercept=False, max_iter=1000)
    return regression.fit(np.concatenate(rows), np.concatenate(targets)).coef_[0]
