"""From the sound alone, through the default segmenter, on hearts that no network met."""

from functools import cache

import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.render.data import main_table
from hsaudio_plugins.analysis.beats.s2_split import S2Split
from hsaudio_plugins.analysis.findings.clicks import Clicks
from hsaudio_plugins.analysis.findings.murmur import Murmur
from hsaudio_plugins.analysis.findings.s3 import S3
from hsaudio_plugins.analysis.findings.s4 import S4
from hsaudio_plugins.analysis.findings.summary import Summary
from tests.plugins.foreign_hearts import (
    RATE_HZ,
    SYSTOLE_S,
    burst,
    damped,
    heart,
    hiss,
    onsets_s,
    segmented,
)

FINDINGS = ("systolic_murmur", "diastolic_murmur", "s3", "s4", "s2_split", "click")
INTERVALS_S = (0.8,) * 10
STEADY = hiss(0.02, 0.7, 0.2)


def at(onset_s, sound, level):
    return lambda age_s: level * sound(age_s - onset_s)


def swelling(start_s, end_s, band_hz):
    murmur = hiss(start_s, end_s, 0.1, band_hz)
    return lambda age_s: murmur(age_s) * ((age_s - start_s) / (end_s - start_s)).clip(0, 1)


def before_s1(sound):
    """Return a heart with a sound that is timed from 0.3 s before each S1."""
    plain = heart(INTERVALS_S)
    extra = heart(INTERVALS_S, np.zeros_like, np.zeros_like, sound, noise=0).samples
    return plain.with_samples(plain.samples + np.roll(extra, -round(0.3 * RATE_HZ)))


def with_sound(sound):
    return heart(INTERVALS_S, murmur=sound)


def peaking_at_s2(age_s):
    return STEADY(age_s) * np.interp(age_s, [0, SYSTOLE_S, 0.7], [0.3, 1, 0.2])


def split_s2(age_s):
    return damped(110, 0.009)(age_s) + 0.8 * damped(100, 0.009)(age_s - 0.055)


HEARTS = {
    "plain": (lambda: heart(INTERVALS_S), {}),
    "noiseless": (lambda: heart(INTERVALS_S, noise=0), {}),
    "crisp": (lambda: heart(INTERVALS_S, damped(160, 0.008), damped(260, 0.005)), {}),
    "early": (lambda: with_sound(hiss(0.05, 0.18, 0.1)), {"systolic_murmur": "early"}),
    "mid": (lambda: with_sound(hiss(0.12, 0.25, 0.1)), {"systolic_murmur": "mid"}),
    "late": (lambda: with_sound(hiss(0.2, 0.32, 0.1)), {"systolic_murmur": "late"}),
    "holosystolic": (lambda: with_sound(hiss(0.03, 0.32)), {"systolic_murmur": "holosystolic"}),
    "after S2": (lambda: with_sound(hiss(0.33, 0.52, 0.06)), {"diastolic_murmur": "early"}),
    "rumble": (lambda: with_sound(hiss(0.46, 0.68, 0.07, (30, 120))), {"diastolic_murmur": "mid"}),
    "presystolic": (
        lambda: before_s1(swelling(0.15, 0.31, (40, 200))),
        {"diastolic_murmur": "late"},
    ),
    "continuous": (
        lambda: with_sound(peaking_at_s2),
        {"systolic_murmur": None, "diastolic_murmur": None},
    ),
    "S3": (lambda: with_sound(at(SYSTOLE_S + 0.13, burst(40, 0.07, 0.5), 0.25)), {"s3": None}),
    "S4": (lambda: before_s1(at(0.17, burst(38, 0.07, 0.5), 0.25)), {"s4": None}),
    "click": (lambda: with_sound(at(0.17, damped(260, 0.004), 0.4)), {"click": None}),
    "split": (lambda: heart(INTERVALS_S, s2=split_s2), {"s2_split": None}),
}


@cache
def job_for(name):
    return segmented(HEARTS[name][0]())


def summary(job):
    (row,) = main_table(Summary().run(job)).records()
    return row


@pytest.mark.parametrize("name", HEARTS)
def test_reports_what_is_there_and_nothing_else(name):
    row, expected = summary(job_for(name)), HEARTS[name][1]
    assert {finding for finding in FINDINGS if row[finding] == "present"} == set(expected)
    assert (row["beats"], row["rhythm"]) == (11, "regular")
    assert row["heart_rate_bpm"] == pytest.approx(75, abs=1)
    for finding, timing in expected.items():
        assert not timing or row[finding.replace("murmur", "timing")] == timing


def test_a_plain_heart_has_everything_ruled_out():
    assert {summary(job_for("plain"))[finding] for finding in FINDINGS} == {"absent"}


@pytest.mark.parametrize("name", HEARTS)
def test_the_other_analyses_never_contradict_it(name):
    job = job_for(name)
    row = summary(job)
    said = {
        "s3": any(S3().run(job).table.column("found")),
        "s4": any(S4().run(job).table.column("found")),
        "s2_split": any(S2Split().run(job).table.column("split_ms")),
        "click": any(Clicks().run(job).table.column("systolic_click_s")),
    }
    assert said == {finding: row[finding] == "present" for finding in said}
    (murmur,) = Murmur().run(job).table.records()
    phases = [phase for phase in ("systolic", "diastolic") if row[f"{phase}_murmur"] == "present"]
    assert murmur["phase"] in (phases or [None])
    assert murmur["timing"] == row.get(f"{murmur['phase']}_timing")


def test_a_presystolic_murmur_is_a_late_diastolic_crescendo():
    (row,) = Murmur().run(job_for("presystolic")).table.records()
    assert (row["phase"], row["timing"], row["shape"]) == ("diastolic", "late", "crescendo")


def test_a_click_and_an_s4_are_timed():
    starts_s = onsets_s(INTERVALS_S)
    clicks_s = Clicks().run(job_for("click")).table.column("systolic_click_s")
    assert clicks_s == pytest.approx(starts_s + 0.173, abs=0.008)
    table = S4().run(job_for("S4")).table
    assert table.column("s4_s")[1:] == pytest.approx(starts_s[1:] - 0.095, abs=0.015)
    assert np.median(table.column("level_db")[1:]) == pytest.approx(-10.5, abs=2)


def test_each_finding_has_a_line_that_leads_to_its_own_highlights():
    report = Summary().run(job_for("continuous"))
    lines, _average_beat = report.shown_parts
    for subject in ("Systolic murmur", "Diastolic murmur"):
        first = next(mark for mark in report.highlights if mark.text == subject)
        assert lines.times_s[lines.column("finding").index(subject)] == first.centre_s


def test_a_low_sample_rate_cannot_rule_out_a_murmur():
    row = summary(segmented(Recording(resample(heart().samples, RATE_HZ, 500), 500)))
    assert (row["beats"], row["systolic_murmur"], row["s3"]) == (10, "unknown", "absent")


def test_three_beats_are_enough():
    row = summary(segmented(heart((0.8, 0.8), murmur=hiss(0.03, 0.32))))
    assert (row["beats"], row["rhythm"], row["systolic_murmur"]) == (3, "regular", "present")
    assert row["diastolic_murmur"] == "absent"


@pytest.mark.parametrize("kind", ["white", "brown", "silence"])
@pytest.mark.parametrize("is_marked", [False, True])
def test_sound_without_a_heart_has_no_finding(kind, is_marked):
    white = np.random.default_rng(0).normal(0, 0.01, 9 * RATE_HZ)
    samples = {"white": white, "brown": np.cumsum(white) / 10, "silence": 0 * white}[kind]
    recording = Recording(samples, RATE_HZ)
    row = summary(Job(recording, job_for("plain").marks()) if is_marked else segmented(recording))
    assert "present" not in row.values()
    if not is_marked:
        assert {row[finding] for finding in FINDINGS} == {"unknown"}
        assert (row["quality"], row["mark_confidence"], row["rhythm"]) == ("unusable", 0, None)


@pytest.mark.parametrize("swells_hz", [0.7, 1, 1.3, 2])
def test_noise_that_swells_like_a_pulse_has_no_finding(swells_hz):
    times_s = np.arange(12 * RATE_HZ) / RATE_HZ
    swell = (1 + np.sin(2 * np.pi * swells_hz * times_s)) ** 2
    noise = Recording(swell * np.random.default_rng(0).normal(0, 0.02, len(swell)), RATE_HZ)
    row = summary(segmented(noise))
    assert (row["quality"], {row[finding] for finding in FINDINGS}) == ("unusable", {"unknown"})


def test_sure_beats_are_judged_however_much_quiet_follows():
    loud = heart((0.8,) * 12, murmur=hiss(0.03, 0.32))
    quiet = np.random.default_rng(0).normal(0, 0.003, 40 * RATE_HZ)
    row = summary(segmented(loud.with_samples(np.append(loud.samples, quiet))))
    assert row["systolic_murmur"] == "present"


def test_a_murmur_is_described_from_the_beats_that_have_it():
    loud = heart(INTERVALS_S, murmur=hiss(0.03, 0.32))
    both = loud.with_samples(np.append(loud.samples, heart((0.8,) * 12).samples))
    (alone,), (diluted,) = (Murmur().run(segmented(each)).table.records() for each in (loud, both))
    assert diluted["timing"] == alone["timing"]
    assert diluted["murmur_s1_db"] == pytest.approx(alone["murmur_s1_db"], abs=1.5)


def test_one_beat_decides_no_split_in_either_analysis():
    job = segmented(heart(INTERVALS_S, s2=split_s2))
    one_beat = Job(job.recording, Marks(Mark(*m.span, m.label) for m in job.marks()[2:4]))
    assert summary(one_beat)["s2_split"] == "unknown"
    assert "cannot be judged: too few beats" in S2Split().run(one_beat).notes[0]


def test_the_count_of_fourth_sounds_is_that_of_the_rows():
    job = job_for("S4")
    report = S4().run(Job(job.recording, job.marks(), start_s=2, end_s=6))
    found = [each for each in report.table.column("found") if each is not None]
    assert report.notes == (f"An S4 is heard in {sum(found)} of {len(found)} beats.",)


def test_thumps_that_keep_no_time_with_the_beats_are_no_finding():
    plain, rng = heart(INTERVALS_S), np.random.default_rng(0)
    times_s = np.arange(len(plain.samples)) / RATE_HZ
    thumps = sum(0.08 * burst(45, 0.06, 0.5)(times_s - at_s) for at_s in rng.uniform(0, 9, 9))
    assert "present" not in summary(segmented(plain.with_samples(plain.samples + thumps))).values()


def test_nothing_is_said_of_an_unusable_recording():
    loud = HEARTS["holosystolic"][0]()
    job = segmented(loud.with_samples(np.clip(100 * loud.samples, -1, 1)))
    assert (summary(job)["quality"], summary(job)["systolic_murmur"]) == ("unusable", "unknown")
    (row,) = Murmur().run(job).table.records()
    assert (row["murmur"], row["murmur_score"], row["timing"]) == ("unknown", None, None)


def test_swapped_marks_do_not_turn_an_s3_into_a_click():
    job, other = job_for("S3"), {"S1": "S2", "S2": "S1"}
    swapped = Marks(Mark(mark.start_s, mark.end_s, other[mark.label]) for mark in job.marks())
    row = summary(Job(job.recording, swapped))
    assert (row["click"], row["s3"]) == ("unknown", "unknown")
    assert row["reason"] == "S1 and S2 may be swapped"


def test_three_beats_of_a_persons_own_are_enough_in_a_long_recording():
    job = segmented(heart((0.8,) * 20, murmur=hiss(0.03, 0.32)))
    own = Marks(Mark(mark.start_s, mark.end_s, mark.label) for mark in job.marks()[:6])
    assert summary(Job(job.recording, own))["systolic_murmur"] == "present"


def test_what_is_marked_as_noise_is_not_graded_or_counted():
    job = job_for("plain")
    samples = job.recording.samples.copy()
    samples[: 2 * RATE_HZ] = np.clip(300 * samples[: 2 * RATE_HZ], -1, 1)
    clipped = job.recording.with_samples(samples)
    assert "clipping" in summary(Job(clipped, job.marks()))["reason"]
    row = summary(Job(clipped, Marks([*job.marks(), Mark(0, 2.2, "noise")])))
    assert ("clipping" in row["reason"], row["beats"]) == (False, 8)
    row = summary(Job(clipped, Marks([*job.marks(), Mark(0, 10, "noise")])))
    assert (row["quality"], row["reason"]) == ("unusable", "marked as noise")
