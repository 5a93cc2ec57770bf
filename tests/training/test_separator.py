from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._networks.separator.cycle import SoundTimes
from training.noises import RATE_HZ
from training.scenes.chance import Chance
from training.separator import mixtures
from training.separator.own_noise import own_noise
from training.separator.sources import Stretch

MADE = synthesize(Heart(murmur_db=-12, s3_db=-12, noise_db=-20, breathing_db=-14), 12, RATE_HZ)


@pytest.fixture(scope="module")
def parts():
    return own_noise(MADE.recording.samples, SoundTimes.of(MADE.marks))


@pytest.fixture
def mixer(parts, monkeypatch):
    monkeypatch.setattr(mixtures, "_TEXTURES", 4)
    beats = MADE.marks.beats()[:-1]
    edges = (np.array([[b.s1.start_s, *b.systole, *b.diastole] for b in beats]) * RATE_HZ).astype(
        int
    )
    stretch = Stretch(parts[:, edges[0, 0] : edges[-1, 4]], edges - edges[0, 0], "murmur", 1)
    hiss = [Chance(0).standard_normal(8 * RATE_HZ, np.float32)]
    sources = SimpleNamespace(children=hiss, manikins=hiss, events=hiss, places=[], made=hiss)
    return mixtures.Mixer([stretch], sources)


def during(samples, spans_s):
    spans = [slice(*map(MADE.recording.index_at, span)) for span in spans_s]
    return rms(np.concatenate([samples[span] for span in spans]))


def test_a_training_heart_loses_its_breath_and_keeps_its_findings(parts):
    heart, noise, _ = parts
    np.testing.assert_allclose(heart + noise, MADE.recording.samples, atol=1e-5)
    quiet = [(mark.start_s - 0.2, mark.start_s - 0.08) for mark in MADE.marks.of("S1")]
    before, after = (during(band_pass(x, RATE_HZ, 120), quiet) for x in (heart + noise, heart))
    assert to_db(after / before) < -12  # A fifth or more is spared.
    for label in ("S1", "S2", "S3", "murmur"):
        spans = [(mark.start_s, mark.end_s) for mark in MADE.marks.of(label)]
        assert abs(to_db(during(heart, spans) / during(MADE.clean, spans))) < 1


def test_the_targets_make_up_the_mixture_and_the_marks_lie_on_the_sounds(mixer):
    examples = [mixer.example(Chance(seed)) for seed in range(40)]
    # The rest is evened out under the heart, so the two add up to a little more.
    assert max(rms(e.heart + e.rest - e.mixture) / rms(e.mixture) for e in examples) < 0.25
    states = [
        e.states.take((e.marks.times_s * RATE_HZ).astype(int)[2:-2], mode="clip") for e in examples
    ]
    assert np.isin(np.concatenate(states), (1, 3)).mean() > 0.85


def test_a_run_that_was_stopped_ends_as_one_that_was_not(mixer, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    from training.separator import run

    monkeypatch.setattr(run, "_BATCH", 1)
    monkeypatch.setattr(run, "_CHECKPOINT_STEPS", 1)
    unbroken = run.train(mixer, 3, 0, tmp_path / "unbroken.pt")
    failing = Mock(side_effect=[*(mixer.example(Chance(0, step)) for step in (1, 2)), EOFError])
    with pytest.raises(EOFError):
        run.train(SimpleNamespace(example=failing), 3, 0, tmp_path / "stopped.pt")
    resumed = run.train(mixer, 3, 0, tmp_path / "stopped.pt")
    for name, weight in unbroken.items():
        np.testing.assert_array_equal(resumed[name], weight)
