import numpy as np
import pytest

from hsaudio.model import Mark, Marks, Recording
from hsaudio.synthetic import DEMOS, synthesize
from hsaudio.workspace.annotating.likeness import marks_like
from hsaudio.workspace.annotating.review import DOUBTFUL_BELOW
from hsaudio.workspace.annotating.sounds import sound_beyond_s
from hsaudio.workspace.scoring.agreement import compare_marks

BEAT = Marks([Mark(1, 1.1, "S1"), Mark(1.3, 1.38, "S2")])


def third_beat(marks):
    beat = marks.beats()[2]
    return Marks(mark for mark in marks if beat.start_s <= mark.start_s < beat.end_s)


@pytest.mark.parametrize("name", DEMOS)
def test_one_beat_gives_them_all(name):
    made = synthesize(DEMOS[name])
    beat = third_beat(made.marks)
    found = marks_like(made.recording, beat, beat)
    assert compare_marks(made.marks, found, 0.02).f1 == 1
    assert [mark.label for mark in found] == [mark.label for mark in made.marks]


def test_the_run_leaves_out_silence_and_what_is_marked_as_noise(normal):
    samples = normal.recording.samples.copy()
    gap_s = [normal.marks[index].start_s - 0.1 for index in (8, 16)]
    samples[slice(*map(normal.recording.index_at, gap_s))] = 0
    beat = third_beat(normal.marks)
    noise = Mark(normal.marks[20].start_s, 10, "noise")
    found = marks_like(normal.recording.with_samples(samples), beat, Marks([*beat, noise]))
    sure = Marks(mark for mark in found if mark.confidence >= DOUBTFUL_BELOW)
    assert compare_marks(Marks([*normal.marks[:8], *normal.marks[16:20]]), sure).f1 == 1
    assert not found.between(gap_s[0] + 0.5, gap_s[1] - 0.5)  # a beat may straddle an edge


@pytest.mark.parametrize("seed", range(3))
def test_what_is_proposed_in_noise_is_doubtful(seed):
    hiss = Recording(np.random.default_rng(seed).normal(0, 0.1, 40_000), 4000)
    assert max(mark.confidence for mark in marks_like(hiss, BEAT, BEAT)) < DOUBTFUL_BELOW


@pytest.mark.parametrize("length", [1, 5600, 40_000])
def test_silence_of_any_length_gives_no_other_beat_and_no_sound(length):
    silence = Recording(np.zeros(length), 4000)
    assert len(marks_like(silence, BEAT, BEAT)) <= 2
    assert sound_beyond_s(silence, 0, 1) is None


@pytest.mark.parametrize("name", ["normal", "child", "split-s2", "s3"])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_cursor_stops_at_each_sound_once(name, direction):
    made = synthesize(DEMOS[name])
    stops_s = [0 if direction > 0 else 10]
    while (time_s := sound_beyond_s(made.recording, stops_s[-1], direction)) is not None:
        stops_s.append(time_s)
    expected_s = [mark.centre_s for mark in made.marks][::direction]
    assert stops_s[1:] == pytest.approx(expected_s, abs=0.035)
