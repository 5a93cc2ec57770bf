import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.model import Mark, Marks, Recording
from hsaudio.workspace.listening.level_change import between_beats_db, in_sounds_db


@pytest.mark.parametrize("rate_hz", [4000, 11_025])
def test_noise_that_is_lowered_by_20_db_shows_between_the_beats_alone(normal, rate_hz):
    samples = normal.clean + 0.1 * (normal.recording.samples - normal.clean)
    after = Recording(resample(samples, 4000, rate_hz), rate_hz)
    assert between_beats_db(normal.recording, after, normal.marks) == pytest.approx(-20, abs=0.1)
    assert in_sounds_db(normal.recording, after, normal.marks) == pytest.approx(0, abs=0.1)


def test_rumble_is_not_counted(normal):
    rumble = 0.05 * np.sin(2 * np.pi * 8 * np.arange(40_000) / 4000)
    before = normal.recording.with_samples(normal.recording.samples + rumble)
    assert between_beats_db(before, normal.recording, normal.marks) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("measure", [between_beats_db, in_sounds_db])
def test_without_beats_outside_noise_there_is_no_figure(normal, measure):
    for marks in (Marks(), Marks([*normal.marks, Mark(0, 10, "noise")])):
        assert measure(normal.recording, normal.recording, marks) is None
