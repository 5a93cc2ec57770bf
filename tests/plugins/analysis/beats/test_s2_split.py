import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins._maths.beats.splitting import judge_splitting
from hsaudio_plugins.analysis.beats.s2_split import S2Split
from hsaudio_plugins.analysis.findings.summary import Summary
from tests.plugins.foreign_hearts import SYSTOLE_S, burst, damped, heart, hiss, onsets_s, segmented

MS = np.arange(2000) / 4 - 220


def gaussian_tone(ms, hertz):
    return np.exp(-0.5 * (ms / 7) ** 2) * np.cos(2 * np.pi * hertz * ms / 1000)


def snap(ms, hertz):
    """A sudden onset that rings at two pitches, which neither family of the fit is built on."""
    age = ms.clip(0)
    turn = 2 * np.pi * hertz * age / 1000
    return np.exp(-age / 4) * np.sin(2.5 * turn) + 0.4 * np.exp(-age / 12) * np.sin(0.5 * turn)


def row_for(samples, split_ms):
    noise = 0.003 * np.random.default_rng(0).standard_normal(len(samples))
    marks = Marks([Mark(0, 0.05, "S1"), Mark(0.2, 0.27 + split_ms / 1000, "S2")])
    return S2Split().run(Job(Recording(0.4 * samples + noise, 4000), marks)).table.records()[0]


@pytest.mark.parametrize("split_ms", [23, 26, 30, 35, 40, 50, 60])
def test_the_valve_models_split_is_found_within_5_ms(split_ms):
    made = synthesize(Heart(split_s=split_ms / 1000, noise_db=-15), 3)
    table = S2Split().run(Job(made.recording, made.marks)).table
    assert table.column("split_ms") == pytest.approx([split_ms] * 3, abs=5)
    assert table.column("second_db") == pytest.approx([-3.5] * 3, abs=1)
    assert min(table.column("fit")) > 0.98


@pytest.mark.parametrize("split_ms", [20, 30, 45, 60])
@pytest.mark.parametrize(("part", "basis"), [(gaussian_tone, "fit"), (snap, "envelope")])
def test_other_shapes_of_sound_are_split_within_5_ms(part, basis, split_ms):
    row = row_for(part(MS, 90) + 0.6 * part(MS - split_ms, 75), split_ms)
    assert (row["split_ms"], row["basis"]) == (pytest.approx(split_ms, abs=5), basis)
    assert row["first_s"] == pytest.approx(0.22, abs=0.006)


@pytest.mark.parametrize("part", [gaussian_tone, snap])
def test_a_single_sound_has_no_split(part):
    assert row_for(part(MS, 90), 0)["split_ms"] is None


def test_noise_has_no_split_and_a_poor_fit():
    row = row_for(np.zeros(len(MS)), 0)
    assert row["split_ms"] is None
    assert row["fit"] < 0.4


def verdict_and_splits(recording):
    job = segmented(recording)
    splits_ms = [each for each in S2Split().run(job).table.column("split_ms") if each]
    return judge_splitting(recording, job.beats()).verdict, splits_ms


def test_the_spikes_on_the_crests_of_a_tone_that_clips_are_no_split():
    tone = burst(45, 0.09, ramp=0.5)
    made = heart(s2=lambda age_s: 5 * np.gradient((3 * tone(age_s)).clip(-1, 1)))
    assert judge_splitting(made, segmented(heart()).beats()).verdict == "absent"


@pytest.mark.parametrize(
    "parts",
    [
        {"s2": damped(60, 0.02)},
        {"s2": damped(120, 0.012)},
        {"s2": burst(90, 0.06)},
        {"s2": burst(140, 0.04)},
        {"murmur": hiss(0.06, 0.31)},
        {"murmur": hiss(0.33, 0.55)},
    ],
)
def test_one_sound_is_never_split(parts):
    assert verdict_and_splits(heart(**parts)) == ("absent", [])


@pytest.mark.parametrize("split_ms", [30, 50, 70])
@pytest.mark.parametrize("part", [damped(100, 0.01), burst(130, 0.025, ramp=0.5)])
def test_a_split_is_found_from_the_sound_alone(part, split_ms):
    made = heart(s2=lambda age_s: part(age_s) + 0.7 * part(age_s - split_ms / 1000))
    verdict, splits_ms = verdict_and_splits(made)
    assert (verdict, len(splits_ms) >= 8) == ("present", True)
    assert np.median(splits_ms) == pytest.approx(split_ms, abs=5)


def test_marks_on_noise_give_no_verdict_and_no_split():
    noise = Recording(np.random.default_rng(0).normal(0, 0.1, 40_000), 4000)
    job = Job(noise, segmented(heart()).marks())
    assert judge_splitting(noise, job.beats()).verdict == "unknown"
    assert not any(S2Split().run(job).table.column("split_ms"))


def split_by(widths_ms):
    """Return a job on a heart with a beat for each width, of which 0 is a single sound."""
    part, left_ms = damped(100, 0.01), iter(widths_ms)

    def s2(age_s):
        width_ms = next(left_ms)
        return part(age_s) + 0.7 * bool(width_ms) * part(age_s - width_ms / 1000)

    intervals_s = (0.85,) * (len(widths_ms) - 1)
    marks = Marks(
        Mark(at_s + lead_s - 0.01, at_s + lead_s + 0.09, label)
        for at_s in onsets_s(intervals_s)
        for lead_s, label in ((0, "S1"), (SYSTOLE_S, "S2"))
    )
    return Job(heart(intervals_s, s2=s2), marks)


@pytest.mark.parametrize(
    ("widths_ms", "width_ms", "variation", "stands_out"),
    [
        ((0, 25, 35, 45, 35) * 3, 35, "varying", False),
        ((55, 65, 75, 65) * 3, 65, "varying", True),
        ((44, 45, 47) * 4, 45, "fixed", True),
        ((22,) * 12, 22, None, False),
        ((45,) * 4, 45, None, False),
        ((40, 40, 0, 0) * 3, 40, None, False),
    ],
    ids=["with the breath", "wide", "fixed", "narrow", "under a breath", "coming and going"],
)
def test_only_a_wide_or_fixed_split_stands_out(widths_ms, width_ms, variation, stands_out):
    job = split_by(widths_ms)
    finding = job.assessment()["s2_split"]
    assert (finding.verdict, finding.stands_out) == ("present", stands_out)
    assert finding.descriptors == {
        "s2_split_ms": pytest.approx(width_ms, abs=3),
        "s2_split_variation": variation,
    }
    assert bool(S2Split().run(job).highlights) == bool(Summary().run(job).highlights) == stands_out


@pytest.mark.parametrize(("count", "verdict"), [(2, "absent"), (4, "unknown"), (6, "present")])
def test_a_share_of_split_beats_near_the_threshold_is_unknown(count, verdict):
    job = split_by((40,) * count + (0,) * (12 - count))
    assert judge_splitting(job.recording, job.beats()).verdict == verdict


def test_a_split_stretch_is_not_drowned_by_a_long_recording():
    job = split_by((40,) * 40 + (0,) * 160)
    assert judge_splitting(job.recording, job.beats()).verdict == "present"
