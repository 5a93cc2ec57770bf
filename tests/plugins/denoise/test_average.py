import numpy as np
import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import InputError, Job, Mark, Marks, NothingToMeasureError
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.denoise.average import Average

NOISY = synthesize(Heart(noise_db=0, has_ecg=True), 20, 2500)
INNER = slice(2500, -2500)


def gain_db(denoiser, marks=NOISY.marks):
    result = denoiser.run(Job(NOISY.recording, marks))
    return to_db(rms(NOISY.clean) / rms((result - NOISY.clean)[INNER]))


def test_noise_falls_by_the_root_of_the_number_of_beats():
    assert gain_db(Average(anchor="s1", cycles=4)) == pytest.approx(6, abs=1)


def test_wavelets_first_help():
    assert gain_db(Average(cycles=4, wavelets=True)) > gain_db(Average(cycles=4)) + 3


def test_the_ecg_needs_no_marks():
    assert gain_db(Average(), Marks()) > 9


def test_roughly_placed_marks_are_lined_up():
    rng = np.random.default_rng(0)
    times_s = [mark.centre_s + rng.uniform(-0.012, 0.012) for mark in NOISY.marks.of("S1")]
    assert gain_db(Average(anchor="s1"), Marks(Mark(t, t, "S1") for t in times_s)) > 9


def test_what_does_not_repeat_is_erased_with_a_warning(normal):
    samples = normal.recording.samples.copy()
    samples[20000] = 1
    job = Job(normal.recording.with_samples(samples), normal.marks)
    assert abs(Average().run(job)[20000]) < 0.15
    assert "does not repeat" in job.warnings[0]


def test_a_stretch_without_marks_is_left_alone(normal):
    marks = Marks(mark for mark in normal.marks if not 3 < mark.start_s < 7)
    result = normal.recording.with_samples(Average().run(Job(normal.recording, marks)))
    np.testing.assert_array_equal(result.between(4.5, 6.5), normal.recording.between(4.5, 6.5))


def test_missing_anchors_are_named(normal):
    with pytest.raises(InputError, match="needs an ECG"):
        Average(anchor="ecg").run(Job(normal.recording))
    with pytest.raises(NothingToMeasureError, match="needs 3 beats"):
        Average().run(Job(normal.recording, normal.marks[:4]))
