from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job, Marks, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.findings.quality import Quality
from tests.plugins.foreign_hearts import burst, heart, segmented

HEART = synthesize(Heart()).recording.samples
NOISE = np.random.default_rng(0).normal(0, 0.003, 60000)


def judge(samples, **span):
    recording = Recording(samples, 4000)
    (row,) = Quality().run(Job(recording, segmented(recording).marks(), **span)).table.records()
    return row


@pytest.mark.parametrize(
    ("samples", "quality", "reason"),
    [
        (HEART, "good", ""),
        (HEART[:12000], "fair", "short"),
        (0.1 * np.clip(HEART, -0.15, 0.15), "fair", "clipping"),
        (np.sign(HEART), "unusable", "clipping"),
        (HEART[1200:1400], "unusable", "too short"),
        (NOISE, "unusable", "no heart found"),
        (np.full(40000, 0.2), "unusable", "silent"),
    ],
)
def test_grades_and_says_why(samples, quality, reason):
    row = judge(samples)
    assert row["quality"] == quality
    assert reason in row["reason"].split(", ")


def test_measures_the_share_of_clipped_samples():
    clipped = judge(np.clip(HEART, -0.1, 0.1))["clipped_share"]
    assert clipped == pytest.approx(np.mean(np.abs(HEART) > 0.1), rel=0.15)


def test_a_heart_deep_in_noise_is_not_good():
    row = judge(synthesize(Heart(noise_db=20)).recording.samples)
    assert row["quality"] != "good"


def test_judges_only_the_selection():
    samples = np.concatenate([HEART, NOISE])
    assert judge(samples, end_s=9)["quality"] == "good"
    assert judge(samples, start_s=12)["reason"] == "no heart found"
    assert judge(samples)["heart_share"] == pytest.approx(0.4, abs=0.05)
    assert judge(samples)["reason"].startswith("no beats in 6")


def test_it_goes_by_the_marks_in_use(normal):
    (unmarked,) = Quality().run(Job(normal.recording)).table.records()
    assert (unmarked["beats"], unmarked["quality"]) == (0, "unusable")
    (marked,) = Quality().run(Job(Recording(NOISE[:40000], 4000), normal.marks)).table.records()
    assert marked["beats"] == len(normal.marks.of("S1"))
    assert "no heart" not in marked["reason"]


def test_like_sounds_at_even_gaps_may_be_swapped():
    job = segmented(
        heart((0.62,) * 14, lambda age_s: 0.7 * burst(70, 0.07)(age_s), burst(70, 0.07))
    )
    (row,) = Quality().run(job).table.records()
    assert (row["quality"], row["reason"].split(", ")[0]) == ("fair", "S1 and S2 may be swapped")
    assert max(mark.confidence for mark in job.marks()) < 0.8


@pytest.mark.parametrize("interval_s", [0.62, 0.85], ids=["in doubt", "sure"])
def test_a_person_who_has_swapped_the_proposals_is_not_told_to_swap_them(interval_s):
    job = segmented(
        heart((interval_s,) * 14, lambda age_s: 0.7 * burst(70, 0.07)(age_s), burst(70, 0.07))
    )
    other = {"S1": "S2", "S2": "S1"}
    swapped = Marks(replace(mark, label=other[mark.label]) for mark in job.marks().of(*other))
    before, after = (
        {*(Quality().run(each).table.records()[0]["reason"] or "").split(", ")} - {""}
        for each in (job, Job(job.recording, swapped))
    )
    assert after == before - {"S1 and S2 may be swapped"}
