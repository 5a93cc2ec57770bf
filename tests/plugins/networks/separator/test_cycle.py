import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.plugin import Mark, Marks
from hsaudio_plugins._networks.separator.cycle import SoundTimes, read_cycle

FRAME_S = 0.01
S1_FRAMES = np.cumsum([20, 90, 70, 120, 85, 100, 75, 110])
S2_FRAMES = S1_FRAMES + 30
S4_FRAMES = np.append(S1_FRAMES, S1_FRAMES[-1] + 90) - 9  # The last S1 is beyond the end.
SOUNDS = SoundTimes(
    (np.column_stack([S1_FRAMES, S2_FRAMES]).ravel() + 0.5) * FRAME_S, np.arange(16) % 2 == 1
)


def loud_at(frames):
    level = np.zeros((760, 1), np.float32)
    level[frames] = 1
    return level


@pytest.mark.parametrize("frames", [S2_FRAMES + 12, S4_FRAMES], ids=["S3", "S4"])
def test_in_an_irregular_rhythm_a_gallop_is_found_at_its_own_place_in_each_beat(frames):
    contrast = read_cycle(loud_at(frames), FRAME_S, SOUNDS).contrast[:, 0]
    assert contrast[frames] == pytest.approx(1)
    assert np.delete(contrast, frames).max() < 0.5


def test_a_knock_is_no_evidence_for_itself_and_little_for_the_other_beats():
    knock = S1_FRAMES[3] + 15
    contrast = read_cycle(loud_at([knock]), FRAME_S, SOUNDS).contrast[:, 0]
    assert contrast[knock] == 0
    assert contrast[np.delete(S1_FRAMES, 3) + 15] == pytest.approx(1 / 7)


def test_without_marks_nothing_is_claimed():
    cycle = read_cycle(loud_at(S1_FRAMES), FRAME_S, SoundTimes.of(Marks([Mark(1, 2, "noise")])))
    assert not cycle.contrast.any()
    assert not cycle.place.any()


@given(st.lists(st.tuples(st.floats(0, 12), st.sampled_from(["S1", "S2"])), max_size=25))
def test_any_marks_give_a_usual_level_within_those_heard(sounds):
    marks = Marks(Mark(time_s, time_s, label) for time_s, label in sounds)
    cycle = read_cycle(loud_at(S1_FRAMES), FRAME_S, SoundTimes.of(marks).around(2, 9.6))
    for values in (cycle.usual, cycle.place):
        assert values.min() >= 0
        assert values.max() <= 1.0001
