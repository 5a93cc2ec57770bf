"""The rules around the network, tried on outputs made by hand."""

import numpy as np
import pytest

from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.hearing import Hearing
from hsaudio_plugins._networks.heartbeat.marking import confident_marks
from hsaudio_plugins._weights.files import load_weights

PHASES = np.tile(np.repeat([0, 1, 2, 3], [6, 9, 5, 22]), 12)


def marks(heart_logit=8.0, swapped_logit=0.0, *, is_periodic=True, anyway=False):
    logits = np.zeros((len(PHASES), outputs.OUTPUTS), np.float32)
    logits[:, outputs.PHASE] = 7 * np.eye(4)[PHASES] + swapped_logit * np.eye(4)[(PHASES + 2) % 4]
    logits[:, outputs.HEART] = heart_logit
    loudness = 1.0 * (PHASES % 2 == 0)
    loudness = loudness if is_periodic else np.random.default_rng(0).permutation(loudness)
    power = np.tile(loudness[:, None], 44).astype(np.float32)
    hearing = Hearing(power, logits, load_weights("heartbeat"))
    return confident_marks(hearing, find_beats(hearing, anyway=anyway))


def test_a_plain_heart_is_marked_with_confidence():
    assert len(marks()) == len(marks(is_periodic=False)) == 24
    assert min(mark.confidence for mark in marks()) > 0.9


def test_no_heart_needs_both_tests_to_agree():
    assert not marks(-6, is_periodic=False)


@pytest.mark.parametrize(
    "case",
    [
        {"heart_logit": -6},
        {"heart_logit": -6, "is_periodic": False, "anyway": True},
        {"swapped_logit": 6},
    ],
    ids=["only periodic", "anyway", "may be swapped"],
)
def test_every_mark_is_doubtful_where_the_reading_is_open(case):
    assert len(marks(**case)) == 24
    assert max(mark.confidence for mark in marks(**case)) < DOUBTFUL_BELOW


def test_means_are_those_of_each_spans_frames():
    values = np.random.default_rng(0).normal(size=(100, 3))
    hearing, spans_s = (
        Hearing(values, values, {}),
        [(-1, 0.3), (0.5, 0.5), (0.71, 1.2), (1.9, 5), (7, 8)],
    )
    expected = [values[hearing.frames(span)].mean(axis=0) for span in spans_s]
    np.testing.assert_allclose(hearing.means(values, spans_s), expected)
