from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job
from hsaudio.synthetic import DEMOS, Heart, synthesize
from hsaudio_plugins.analysis.findings.s3 import S3

pytestmark = pytest.mark.parametrize("detector", [S3("wavelet"), S3("recurrence")], ids=str)
HEARTS = [DEMOS[name] for name in ("normal", "murmur", "split-s2", "irregular", "noisy")]


def findings(detector, s3_db):
    made = [synthesize(replace(heart, s3_db=s3_db), 15, 1000) for heart in HEARTS]
    reports = [detector.run(Job(each.recording, each.marks.of("S1", "S2"))) for each in made]
    return [found for each in reports for found in each.table.column("found") if found is not None]


def test_an_s3_is_found_in_95_percent_of_beats_with_at_most_5_false(detector):
    assert np.mean(findings(detector, -11)) >= 0.95
    assert np.mean(findings(detector, None)) <= 0.05


def test_the_highlights_lie_on_the_third_sounds(detector):
    made = synthesize(DEMOS["s3"])
    found = detector.run(Job(made.recording, made.marks.of("S1", "S2"))).highlights
    true_s = [mark.centre_s for mark in made.marks.of("S3")]
    assert [mark.centre_s for mark in found.of("S3")] == pytest.approx(true_s, abs=0.01)


def with_burst(normal, frequency_hz, beats):
    t = np.arange(len(normal.clean)) / 4000
    swells = sum(
        np.exp(-(((t - s2.centre_s - 0.15) / 0.015) ** 2)) for s2 in normal.marks.of("S2")[beats]
    )
    samples = normal.recording.samples + 0.2 * swells * np.sin(2 * np.pi * frequency_hz * t)
    return Job(normal.recording.with_samples(samples), normal.marks)


def test_a_high_snap_or_a_single_thud_is_no_s3(detector, normal):
    assert len(detector.run(with_burst(normal, 40, slice(None))).highlights) > 8
    assert not detector.run(with_burst(normal, 160, slice(None))).highlights
    assert not detector.run(with_burst(normal, 40, slice(4, 5))).highlights


def test_the_unmarked_s1_after_the_last_mark_is_no_s3(detector):
    made = synthesize(Heart(bpm=160))
    report = detector.run(Job(made.recording, made.marks[:10]))
    assert not any(report.table.column("found"))
    assert not report.highlights
