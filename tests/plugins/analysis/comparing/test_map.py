import numpy as np
import pytest
from scipy.spatial.distance import cdist

from hsaudio.plugin import Job, Recording, UsageError
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.comparing.map import Map


def job(name, seed=0, gain=1.0, rate_hz=4000, **heart):
    made = synthesize(Heart(bpm=70 + 4 * seed, **heart), 3, rate_hz, seed=seed, name=name)
    return Job(made.recording.with_samples(gain * made.recording.samples), made.marks)


def test_murmurs_lie_together_whatever_the_gain_and_rate():
    jobs = [
        job(f"{seed}-{murmur_db}", seed, 0.1**seed, (2000, 8000)[seed % 2], murmur_db=murmur_db)
        for murmur_db in (None, -1)
        for seed in range(4)
    ]
    report = Map(neighbours=4).run(jobs)
    assert len(report.parts) == 3
    for plot in report.parts[1:]:
        (points,) = plot.series
        assert list(points.labels) == report.table.column("recording")
        assert abs(np.corrcoef(points.x, np.arange(8) // 4)[0, 1]) > 0.9
    places = np.array([row[1:3] for row in report.table.rows])
    nearest = (cdist(places, places) + np.diag([np.inf] * 8)).argmin(axis=1)
    assert (nearest // 4 == np.arange(8) // 4).all()


@pytest.mark.parametrize("count", [200, 8000])
def test_a_silent_recording_keeps_its_row_but_has_no_point(count):
    silent = Job(Recording(np.zeros(count), 4000, name="silent"))
    report = Map().run([silent, *(job("copy") for _ in range(3))])
    assert report.table.rows[0] == ("silent", None, None, None, None)
    assert [len(plot.series[0].x) for plot in report.parts[1:]] == [3, 3]
    assert "left off" in silent.warnings[0]


def test_without_beats_there_is_only_the_first_map():
    report = Map().run([Job(job("one", seed).recording) for seed in range(3)])
    assert [part.title for part in report.parts] == ["Map", "State space"]


def test_two_recordings_make_no_map():
    with pytest.raises(UsageError, match="3 recordings or more"):
        Map().run([job("a"), job("b")])
