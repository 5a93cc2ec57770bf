from dataclasses import replace

import numpy as np
import pytest

from hsaudio.dsp import rms, to_db
from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic import DEMOS, Heart, sounds, synthesize
from hsaudio_plugins.analysis.findings.murmur import Murmur

LOUD = synthesize(DEMOS["murmur"])
SOUNDS = LOUD.marks.of("S1", "S2")  # its murmur marks would count as a person's verdict


def row_of(job):
    (row,) = Murmur().run(job).table.records()
    return row


def with_noise_in(gap, first_share, last_share):
    """Return a job on a normal heart that has noise in part of every systole or diastole."""
    made, rng = synthesize(Heart(noise_db=-24)), np.random.default_rng(0)
    samples = made.recording.samples.copy()
    for start_s, end_s in filter(None, (getattr(beat, gap) for beat in made.marks.beats())):
        first, last = (
            round(4000 * (start_s + share * (end_s - start_s)))
            for share in (first_share, last_share)
        )
        samples[first:last] += 0.04 * sounds.band_noise(last - first, 4000, 100, 400, rng)
    return Job(Recording(samples, 4000), made.marks)


@pytest.mark.parametrize("name", DEMOS)
def test_only_the_demo_with_a_murmur_has_one(name):
    made = synthesize(DEMOS[name])
    report = Murmur().run(Job(made.recording, made.marks.of("S1", "S2")))
    assert report.table.column("murmur") == ["present" if name == "murmur" else "absent"]
    assert bool(report.highlights) == (name == "murmur")


def test_highlights_lie_on_the_murmur():
    highlights = Murmur().run(Job(LOUD.recording, SOUNDS)).highlights
    for found, true in zip(highlights, LOUD.marks.of("murmur"), strict=True):
        assert (found.start_s, found.end_s) == pytest.approx((true.start_s, true.end_s), abs=0.035)


@pytest.mark.parametrize(("label", "column"), [("S1", "murmur_s1_db"), ("S2", "murmur_s2_db")])
def test_levels_are_those_of_the_true_spans(label, column):
    murmur_db, sound_db = (
        np.median(
            [to_db(rms(LOUD.recording.between(m.start_s, m.end_s))) for m in LOUD.marks.of(of)]
        )
        for of in ("murmur", label)
    )
    row = row_of(Job(LOUD.recording, SOUNDS))
    assert row[column] == pytest.approx(murmur_db - sound_db, abs=1.5)


@pytest.mark.parametrize(("last_share", "timing"), [(1 / 3, "early"), (1, "holosystolic")])
def test_times_a_systolic_murmur(last_share, timing):
    row = row_of(with_noise_in("systole", 0, last_share))
    assert (row["phase"], row["timing"]) == ("systolic", timing)


def test_times_a_diastolic_murmur():
    row = row_of(with_noise_in("diastole", 0, 0.6))
    assert (row["murmur"], row["phase"], row["timing"]) == ("present", "diastolic", "early")


def test_works_from_point_marks():
    points = Marks(Mark(m.centre_s, m.centre_s, m.label) for m in LOUD.marks.of("S1", "S2"))
    assert row_of(Job(LOUD.recording, points))["phase"] == "systolic"


@pytest.mark.parametrize(
    ("job", "reason"),
    [
        (Job(Recording(np.zeros(8000), 4000)), "silent"),
        (Job(Recording(np.random.default_rng(0).normal(size=20000), 4000)), "no heart found"),
        (Job(LOUD.recording, SOUNDS, end_s=0.8), "too short"),
    ],
)
def test_without_beats_the_answer_is_unknown(job, reason):
    row = row_of(job)
    assert (row["murmur"], row["murmur_score"], row["reason"]) == ("unknown", None, reason)
    assert not Murmur(per_beat=True).run(job).table.rows


def test_per_beat_shows_which_beats_have_it():
    samples, plain = LOUD.recording.samples.copy(), replace(DEMOS["murmur"], murmur_db=None)
    samples[20000:] = synthesize(plain).recording.samples[20000:]
    table = Murmur(per_beat=True).run(Job(Recording(samples, 4000), SOUNDS)).table
    scores, times_s = np.array(table.column("systolic_score")), np.array(table.times_s)
    assert scores[times_s < 4.5].min() > scores[times_s > 5.5].max()


def test_names_the_site_where_it_is_loudest():
    def job(site, murmur_db, others=tuple):
        made = synthesize(Heart(murmur_db=murmur_db, noise_db=-20))
        marks = made.marks.of("S1", "S2")
        return Job(replace(made.recording, site=site), marks, other_sites=others)

    others = [job("mitral", -4), job("tricuspid", None)]
    assert row_of(job("aortic", -16, lambda: others))["loudest_site"] == "mitral"
    assert row_of(job("aortic", -16))["loudest_site"] is None
