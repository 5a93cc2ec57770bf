from dataclasses import replace

import numpy as np
import pytest

from hsaudio.plugin import Job, NothingToMeasureError, UsageError
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.comparing.change import Change
from tests.plugins import foreign_hearts as foreign


def job(heart, seed=0):
    made = synthesize(heart, 8, seed=seed)
    return Job(made.recording, made.marks)


def test_a_softer_s2_is_measured_and_flagged_alone():
    table = Change().run([job(Heart(s2_db=-3)), job(Heart(s2_db=-9), seed=1)]).table
    (flagged,) = (table.records()[index] for index, _ in table.flagged)
    assert flagged["measure"] == "s1_s2_db"
    assert flagged["change"] == pytest.approx(6, abs=0.1)


def test_a_change_is_set_against_the_pooled_spread():
    table = Change().run([job(Heart(bpm=70)), job(Heart(bpm=90))]).table
    rate = next(row for row in table.records() if row["measure"] == "heart_rate_bpm")
    pooled = ((rate["before_spread"] ** 2 + rate["after_spread"] ** 2) / 2) ** 0.5
    assert rate["change"] == pytest.approx(20, abs=2)
    assert rate["change_in_spreads"] == pytest.approx(rate["change"] / pooled)


def test_two_sessions_are_set_site_against_site():
    def take(name, site, **heart):
        made = synthesize(Heart(**heart), 5)
        return Job(replace(made.recording, name=name, site=site), made.marks)

    jobs = [
        take("may/apex.wav", "mitral"),
        take("may/aortic.wav", "aortic"),
        take("may/pulmonary.wav", "pulmonary"),
        Job(synthesize(Heart(), 1, name="may/back.wav").recording),
        take("june/aortic.wav", "aortic"),
        take("june/mitral-2.wav", "mitral", s2_db=-9),
        take("june/mitral.wav", "mitral", bpm=120),
        take("june/back.wav", None),
    ]
    table = Change().run(jobs).table
    (flagged,) = (table.records()[index] for index, _ in table.flagged)
    assert (flagged["site"], flagged["measure"]) == ("mitral", "s1_s2_db")
    assert flagged["change"] == pytest.approx(6, abs=0.1)
    assert [*dict.fromkeys(row["site"] for row in table.records())] == ["aortic", "mitral"]
    left_out = [job.recording.name for job in jobs if "left out" in "".join(job.warnings)]
    assert left_out == ["may/pulmonary.wav", "may/back.wav", "june/mitral.wav"]


def test_a_heart_that_wanders_does_not_differ_from_its_own_second_half():
    made = foreign.heart(np.linspace(0.88, 0.78, 19), murmur=foreign.hiss(0.1, 0.28), noise=0.02)
    marks = foreign.segmented(made).marks()
    assert not Change().run([Job(made, marks, end_s=8), Job(made, marks, start_s=8)]).table.flagged


def test_a_change_no_greater_than_one_within_a_recording_is_not_flagged():
    made = synthesize(Heart(), 12)

    def softened(from_s, gain):
        samples = made.recording.samples.copy()
        for mark in made.marks.of("S2").between(from_s, 12):
            samples[slice(*map(made.recording.index_at, mark.span))] *= gain
        return Job(made.recording.with_samples(samples), made.marks)

    def flagged(before):
        table = Change().run([before, softened(0, 0.2)]).table
        return {table.rows[index][0] for index, _ in table.flagged}

    assert "s1_s2_db" in flagged(softened(0, 1))
    assert "s1_s2_db" not in flagged(softened(8, 0.35))


def test_three_beats_prove_no_change():
    pair = [job(Heart(s2_db=level_db)) for level_db in (-3, -15)]
    assert not Change().run([Job(j.recording, j.marks(), end_s=2.5) for j in pair]).table.flagged


@pytest.mark.parametrize("count", [1, 3])
def test_it_takes_exactly_two(count):
    with pytest.raises(UsageError, match=f"two recordings, before and after, not {count}"):
        Change().run([job(Heart())] * count)


def test_the_recording_without_beats_is_named():
    unmarked = Job(synthesize(Heart(), 1, name="after.wav").recording)
    with pytest.raises(NothingToMeasureError, match=r"after\.wav: no beats"):
        Change().run([job(Heart()), unmarked])
