import numpy as np
import pytest

from hsaudio.synthetic import DEMOS, synthesize
from tests.plugins.foreign_hearts import burst, heart, hiss, onsets_s, segmented


def other_sound(recording):
    return segmented(recording).assessment()["other_sound"]


def test_three_scratches_in_each_beat_are_found_and_placed():
    spans_s = [(0.1, 0.18), (0.42, 0.49), (0.62, 0.69)]
    parts = [hiss(*span_s, 0.08, (300, 900)) for span_s in spans_s]
    finding = other_sound(heart(murmur=lambda age_s: sum(part(age_s) for part in parts)))
    assert finding.verdict == "present"
    assert 350 < finding.descriptors["other_sound_pitch_hz"] < 800
    assert len(finding.marks) >= 8
    for mark in finding.marks.values():
        age_s = (mark.centre_s - onsets_s([])[0]) % 0.85
        assert min(abs(age_s - np.mean(span_s)) for span_s in spans_s) < 0.06


def test_a_squeak_that_no_model_knows_is_not_passed_over():
    assessment = segmented(
        heart(murmur=lambda age_s: 0.1 * burst(600, 0.04)(age_s - 0.56))
    ).assessment()
    assert assessment["other_sound"].description.startswith("in mid diastole, around")
    assert assessment["other_sound"].descriptors["other_sound_pitch_hz"] == pytest.approx(
        600, rel=0.1
    )


def test_squeaks_that_keep_no_time_are_nothing():
    rng = np.random.default_rng(0)
    stray = heart(murmur=lambda age_s: 0.1 * burst(600, 0.04)(age_s - rng.uniform(0, 0.66)))
    assert other_sound(stray).verdict != "present"


@pytest.mark.parametrize("name", DEMOS)
def test_what_another_finding_explains_is_no_other_sound(name):
    assert other_sound(synthesize(DEMOS[name]).recording).verdict != "present"
