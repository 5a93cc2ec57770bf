"""What lies under a noise mark sways no analysis."""

from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry
from hsaudio.plugin.running import run_analysis
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.beats.beats import Beats

REGISTRY = Registry()
HEART = synthesize(Heart(bpm=90, has_ecg=True), 8)
NOISE = Mark(0, 3.0, "noise")
PER_BEAT = ("morphology", "s2-split", "s3", "clicks", "recurrence", "ecg-timing", "synchrogram")


def job(din=0.0, noise=NOISE):
    samples = HEART.recording.samples.copy()
    samples[2000:8000] += din * np.random.default_rng(0).standard_normal(6000)
    return Job(HEART.recording.with_samples(samples), Marks([*HEART.marks, noise]))


def table(name, job, **options):
    return run_analysis(REGISTRY, Method("analysis", name, options), [job]).table


def test_beats_flags_them_and_leaves_them_out_of_its_medians():
    found = Beats().run(job(din=0.5)).table
    noisy = [beat.start_s < NOISE.end_s for beat in HEART.marks.beats()]
    assert found.column("in_noise") == noisy
    assert {row for row, name in found.flagged if name == "beat"} == {*np.flatnonzero(noisy)}
    assert [value is None for value in found.column("s1_s2_db")] == noisy
    assert found.summary == Beats().run(job()).table.summary


def test_sounds_in_noise_do_not_move_the_edges_of_proposals_around_them():
    hiss = np.random.default_rng(1).normal(0, 0.015, len(HEART.recording.samples))
    marks = Marks([*(replace(mark, confidence=0.9) for mark in HEART.marks), NOISE])

    def clean_rows(din):
        recording = job(din).recording
        found = Beats().run(Job(recording.with_samples(recording.samples + hiss), marks)).table
        return [row for row in found.records() if not row["in_noise"]]

    quiet = clean_rows(0)
    assert all(row["s1_duration_ms"] for row in quiet)
    assert clean_rows(0.5) == [pytest.approx(row) for row in quiet]


@pytest.mark.parametrize("name", PER_BEAT)
def test_other_tables_leave_them_out_and_keep_the_beats_numbers(name):
    found = table(name, job())
    assert min(found.times_s) > NOISE.end_s
    assert found.column("beat")[0] == 1 + sum(b.start_s < NOISE.end_s for b in HEART.marks.beats())


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("noise", {}),
        ("features", {}),
        ("timing-map", {}),
        ("bispectrum", {}),
        ("bispectrum", {"part": "all"}),
    ],
)
def test_a_din_under_the_mark_changes_nothing(name, options):
    quiet, loud = (table(name, job(din), **options).rows[0][1:] for din in (0, 0.5))
    assert loud == pytest.approx(quiet, rel=0.01)


@pytest.mark.parametrize("name", [*PER_BEAT, "rhythm", "severity", "nonlinear", "intervals"])
def test_noise_from_end_to_end_leaves_nothing_and_says_why(name):
    covered = job(noise=Mark(0, 8, "noise"))
    assert not table(name, covered).rows
    assert "noise" in " ".join(covered.warnings)


def test_an_imported_mark_reaches_an_analysis_that_needs_no_beats(hsaudio, wav):
    (labels := wav.with_name("labels.txt")).write_text("0\t6\tnoise\n")
    assert hsaudio("import", wav, labels).code == 0
    found = hsaudio("analyze", "recurrence", wav, "--part", "all", "--format", "csv").out
    assert [float(line.rpartition(",")[2]) for line in found.splitlines()[1:3]] == [6, 6.5]
