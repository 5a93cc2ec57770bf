from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._networks.heartbeat import rate
from hsaudio_plugins._networks.heartbeat.beats import find_beats
from hsaudio_plugins._networks.heartbeat.hearing import listen
from hsaudio_plugins.segment import learned
from hsaudio_plugins.segment.learned import Learned
from tests.plugins.foreign_hearts import RATE_HZ, damped

TIMES_S = np.arange(12 * RATE_HZ) / RATE_HZ


def beating(period_s, *sounds):
    """Return a recording of sounds, each given by its delay, its pitch and its gain."""
    samples = np.random.default_rng(0).normal(0, 0.003, len(TIMES_S))
    for delay_s, hertz, gain in sounds:
        samples += 0.4 * gain * damped(hertz, 0.018)((TIMES_S - delay_s) % period_s)
    return Recording(samples, RATE_HZ)


def bpm(marks):
    return 60 / np.median(np.diff([mark.centre_s for mark in marks.of("S1")]))


def mishear(monkeypatch, recording, period_s, s1_to_s2_s):
    """Stand in for a network that is sure of a wrong reading, whatever the shipped one hears."""
    hearing = listen(recording)
    ages_s = ((np.arange(len(hearing.logits)) + 0.5) / 50 - 0.17) % period_s
    logits = hearing.logits.copy()
    logits[:, :4] = 8 * np.eye(4)[np.digitize(ages_s, [0.09, s1_to_s2_s, s1_to_s2_s + 0.09])]
    logits[:, 4] = 8
    misheard = replace(hearing, logits=logits)
    monkeypatch.setattr(learned, "listen", lambda _: misheard)


def test_like_sounds_at_even_gaps_are_each_an_s1(monkeypatch):
    job = Job(beating(0.38, (0.2, 70, 1)))
    mishear(monkeypatch, job.recording, 0.76, 0.38)
    marks = Learned().run(job)
    assert bpm(marks) == pytest.approx(158, abs=3)
    assert all((mark.centre_s - 0.17) % 0.38 < 0.09 for mark in marks.of("S1"))
    assert "each was taken for an S1" in job.warnings[0]


def test_unlike_sounds_at_even_gaps_stay_s1_and_s2(monkeypatch):
    job = Job(beating(0.6, (0.2, 55, 1), (0.5, 110, 0.7)))
    mishear(monkeypatch, job.recording, 0.6, 0.3)
    assert bpm(Learned().run(job)) == pytest.approx(100, abs=2)
    assert not job.warnings


@pytest.fixture
def doubled(monkeypatch):
    recording = beating(1, (0.2, 60, 1), (0.44, 100, 0.8), (0.7, 35, 0.15), (0.94, 35, 0.1))
    mishear(monkeypatch, recording, 0.5, 0.24)
    return recording


def test_beats_that_alternate_are_warned_of(doubled):
    assert bpm(Learned().run(job := Job(doubled))) == pytest.approx(120, abs=2)
    assert "may be half as fast" in job.warnings[0]


def test_a_hint_halves_the_rate_and_keeps_the_louder_sounds(doubled):
    marks = Learned(heart_rate_bpm=65).run(job := Job(doubled))
    assert bpm(marks) == pytest.approx(60, abs=2)
    assert np.median([mark.centre_s % 1 for mark in marks.of("S1")]) == pytest.approx(
        0.22, abs=0.05
    )
    assert not job.warnings


def test_the_ecg_overrules_a_halved_rate(monkeypatch):
    spikes = Recording(np.exp(-(((TIMES_S % 0.38 - 0.17) / 0.008) ** 2)), RATE_HZ)
    recording = replace(beating(0.76, (0.2, 60, 1), (0.58, 80, 0.5)), side_channels={"ecg": spikes})
    mishear(monkeypatch, recording, 0.76, 0.38)
    assert bpm(Learned().run(job := Job(recording))) == pytest.approx(158, abs=3)
    assert "the ECG's rate was used" in job.warnings[0]


@pytest.mark.parametrize("told_bpm", [None, 60, 90])
def test_a_rough_hint_or_a_dead_ecg_changes_nothing(told_bpm):
    plain = synthesize(Heart(bpm=72)).recording
    dead = replace(plain, side_channels={"ecg": plain.with_samples(0 * plain.samples)})
    assert Learned(heart_rate_bpm=told_bpm).run(Job(dead)) == Learned().run(Job(plain))


@pytest.mark.parametrize("told_bpm", [30, 100, 250])
def test_a_hint_marks_noise_with_little_confidence(told_bpm):
    marks = Learned(heart_rate_bpm=told_bpm).run(Job(beating(1)))
    assert marks
    assert max(mark.confidence for mark in marks) < 0.5


@pytest.mark.parametrize("true_bpm", [45, 72, 110, 160])
def test_an_ordinary_heart_raises_no_suspicion(true_bpm):
    hearing = listen(synthesize(Heart(bpm=true_bpm)).recording)
    assert not np.any(rate.suspicion(hearing, find_beats(hearing)))
