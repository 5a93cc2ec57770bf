import numpy as np
import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.synthetic import DEMOS, Heart, synthesize


@pytest.mark.parametrize("heart", DEMOS.values(), ids=DEMOS)
def test_all_of_the_heart_sound_lies_within_its_marks(heart):
    made = synthesize(heart, 20)
    outside = made.clean.copy()
    for mark in made.marks:
        outside[made.recording.index_at(mark.start_s) : made.recording.index_at(mark.end_s)] = 0
    assert not outside.any()
    assert made.marks.heart_rate_bpm() == pytest.approx(heart.bpm, rel=0.08)
    assert np.abs(made.recording.samples).max() < 1


def test_the_noise_has_the_level_asked_for():
    made = synthesize(Heart(noise_db=-12))
    assert to_db(rms(made.recording.samples - made.clean) / rms(made.clean)) == pytest.approx(
        -12, abs=0.1
    )


def test_a_seed_gives_the_same_beats_at_any_rate():
    low, high = (synthesize(Heart(), rate_hz=rate_hz, seed=3).marks for rate_hz in (2000, 44100))
    assert [m.centre_s for m in low] == pytest.approx([m.centre_s for m in high], abs=0.001)
