import numpy as np
import pytest

from hsaudio.plugin import TIME_AXIS, Job, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.spectra.waveform import Waveform


def test_a_short_span_holds_every_sample_at_its_own_time_with_its_marks(normal):
    plot = Waveform().run(Job(normal.recording, normal.marks, start_s=1, end_s=3)).main
    (curve,) = plot.series
    assert np.array_equal(curve.y, normal.recording.samples[4000:12_000])
    assert curve.x[0] == 1
    assert plot.marks == normal.marks.between(1, 3)


def test_a_long_recording_is_thinned_without_losing_a_click():
    samples = np.zeros(1_000_003)
    samples[[123_457, -1]] = 0.9, -0.5
    (curve,) = Waveform(labels=False).run(Job(Recording(samples, 1000))).main.series
    assert len(curve.x) <= 20_000
    assert curve.x[[curve.y.argmax(), curve.y.argmin()]] == pytest.approx([123.457, 1000.002])


def test_the_ecg_and_the_spectrogram_lie_on_the_same_axis():
    heart = synthesize(Heart(has_ecg=True), 3)
    parts = Waveform(spectrogram=True).run(Job(heart.recording, heart.marks)).parts
    assert [part.title for part in parts] == ["Sound", "ECG", "Spectrogram"]
    assert {part.x_axis for part in parts} == {TIME_AXIS}
