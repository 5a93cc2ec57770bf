from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, product
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hsaudio.dsp import resample
from hsaudio.plugin import InputError, Job, NothingToMeasureError, Recording
from hsaudio.synthetic import DEMOS, Heart, synthesize
from hsaudio.workspace.scoring.agreement import compare_marks
from hsaudio_plugins._segmenters.locators.traces import TraceName
from hsaudio_plugins.segment.arrival_chain import ArrivalChain
from hsaudio_plugins.segment.autocorrelation import Autocorrelation
from hsaudio_plugins.segment.ecg import Ecg
from hsaudio_plugins.segment.envelope import Envelope

HEART = synthesize(Heart(noise_db=-15, has_ecg=True), 8, 2000)
every_method = pytest.mark.parametrize(
    "method", [Autocorrelation(), ArrivalChain(), Envelope(), Ecg()], ids=lambda m: type(m).__name__
)


def f1(method, made=HEART, recording=None):
    return compare_marks(made.marks, method.run(Job(recording or made.recording))).f1


@every_method
@pytest.mark.parametrize("name", [name for name in DEMOS if name != "irregular"])
def test_the_regular_demos_are_marked(method, name):
    assert f1(method, synthesize(replace(DEMOS[name], has_ecg=True))) > 0.95


@pytest.mark.parametrize("method", [ArrivalChain(), Envelope(), Ecg()])
def test_an_irregular_rhythm_is_followed(method):
    assert f1(method, synthesize(replace(DEMOS["irregular"], has_ecg=True))) > 0.95


@pytest.mark.parametrize("trace", get_args(TraceName))
def test_every_trace_finds_a_clear_heart(trace):
    assert f1(Envelope(trace)) > 0.9


@pytest.mark.parametrize(
    ("timing", "decoding", "feature"),
    list(product(["recording", "pooled"], ["sparse", "dense"], ["energy", "wigner"])),
)
def test_every_form_of_the_arrival_chain_finds_a_fast_heart(timing, decoding, feature):
    method = ArrivalChain(timing, "inhibition", decoding, feature)
    assert f1(method, synthesize(Heart(bpm=100, noise_db=-15), 6, 2000)) > 0.9


def test_only_session_timing_asks_for_the_other_sites():
    asked = []
    for timing in ("recording", "pooled", "session"):
        ArrivalChain(timing).run(
            Job(HEART.recording, other_sites=lambda t=timing: asked.append(t) or ())
        )
    assert asked == ["session"]


@every_method
@pytest.mark.parametrize(("rate_hz", "gain"), [(1000, 1), (44_100, -0.01)])
def test_rate_gain_polarity_and_offset_do_not_matter(method, rate_hz, gain):
    samples = gain * resample(HEART.recording.samples, 2000, rate_hz) + 0.2
    assert f1(method, recording=HEART.recording.with_samples(samples, rate_hz)) == 1


@every_method
@pytest.mark.parametrize(
    ("samples", "reason"),
    [
        (np.zeros(16_000), "silent"),
        (np.full(16_000, 0.3), "silent"),
        (np.random.default_rng(0).normal(0, 0.1, 16_000), "steady noise"),
        (HEART.recording.samples[600:700], "at least 1 s"),
    ],
    ids=["silence", "offset", "noise", "50 ms"],
)
def test_without_a_heart_there_is_a_reason(method, samples, reason):
    with pytest.raises(NothingToMeasureError, match=reason):
        method.run(Job(HEART.recording.with_samples(samples)))


@every_method
def test_a_silent_stretch_gets_no_marks_and_the_beats_resume(method):
    made = synthesize(Heart(has_ecg=True), 14, 2000)
    samples = made.recording.samples.copy()
    samples[10_200:18_500] = 0
    found = method.run(Job(made.recording.with_samples(samples)))
    assert not found.between(5.2, 9.1)
    assert compare_marks(made.marks, found, annotated=[(0, 14)]).precision > 0.95
    assert len(found.between(0, 5)) >= 10
    assert len(found.between(9.3, 14)) >= 10


@every_method
def test_confidence_falls_with_noise(method):
    def confidence(noise_db):
        made = synthesize(Heart(noise_db=noise_db, has_ecg=True), 8, 2000)
        return np.mean([mark.confidence for mark in method.run(Job(made.recording))])

    assert confidence(-30) > 0.9
    assert confidence(-30) > confidence(3)


@every_method
@settings(max_examples=25)
@given(st.integers(2000, 9000), st.lists(st.floats(0, 0.999), min_size=1, max_size=12))
def test_any_knocks_give_orderly_marks_or_a_reason(method, count, places):
    samples = np.zeros(count)
    samples[(np.array(places) * count).astype(int)] = 1
    knocks = Recording(samples, 2000)
    with suppress(NothingToMeasureError):
        marks = method.run(Job(replace(knocks, side_channels={"ecg": knocks})))
        assert all(before.end_s <= after.start_s for before, after in pairwise(marks))
        assert all(0 <= mark.confidence <= 1 and mark.duration_s > 0 for mark in marks)


def test_ecg_says_how_to_supply_an_ecg(normal):
    with pytest.raises(InputError, match="--ecg-channel"):
        Ecg().run(Job(normal.recording))
