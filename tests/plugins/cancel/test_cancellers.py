import numpy as np
import pytest

from hsaudio.dsp import band_pass, rms, to_db
from hsaudio.plugin import Job, Mark, Marks, NothingToMeasureError, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.cancel.learned import Learned
from hsaudio_plugins.cancel.prediction import Prediction

CHEST = synthesize(Heart(breathing_db=-6, noise_db=-25))
LUNGS = CHEST.recording.samples - CHEST.clean
CANCELLERS = [Learned(), Prediction(), Prediction(gaps="marks")]


def during_sounds(samples):
    recording = Recording(samples, 4000)
    return rms(np.concatenate([recording.between(m.start_s, m.end_s) for m in CHEST.marks]))


@pytest.mark.parametrize("canceller", CANCELLERS, ids=repr)
def test_heart_sounds_sink_to_the_level_of_the_breath(canceller):
    result = canceller.run(Job(CHEST.recording, CHEST.marks))
    assert to_db(during_sounds(CHEST.recording.samples) / during_sounds(LUNGS)) > 12
    assert -5 < to_db(during_sounds(result) / during_sounds(LUNGS)) < 3


@pytest.mark.parametrize("canceller", CANCELLERS, ids=repr)
def test_a_high_wheeze_and_an_offset_pass_untouched(canceller):
    sound = CHEST.recording.samples + 0.2 + 0.05 * np.sin(2 * np.pi * 0.35 * np.arange(len(LUNGS)))
    result = canceller.run(Job(Recording(sound, 4000), CHEST.marks))
    assert rms(band_pass(result - sound, 4000, 1300)) < 1e-4
    assert result.mean() == pytest.approx(0.2, abs=0.005)


def test_learned_recovers_the_breath_itself():
    assert to_db(rms(LUNGS) / rms(Learned().run(Job(CHEST.recording)) - LUNGS)) > 7


def test_learned_leaves_breath_alone():
    assert to_db(rms(LUNGS) / rms(Learned().run(Job(Recording(LUNGS, 4000))) - LUNGS)) > 30


def test_prediction_from_marks_changes_only_what_is_marked():
    job = Job(CHEST.recording, Marks([Mark(2, 2, "S1"), Mark(5, 6, "note")]))
    change = Prediction(gaps="marks").run(job) - CHEST.recording.samples
    changed_s = np.flatnonzero(np.abs(change) > 0.005 * np.abs(change).max()) / 4000
    assert (changed_s[0], changed_s[-1]) == pytest.approx((1.945, 2.055), abs=0.03)


@pytest.mark.parametrize(
    ("marks", "reason"), [([], "no heart sounds"), ([Mark(0, 10, "S1")], "to predict from")]
)
def test_prediction_says_why_it_did_nothing(marks, reason):
    with pytest.raises(NothingToMeasureError, match=reason):
        Prediction(gaps="marks").run(Job(CHEST.recording, Marks(marks)))
