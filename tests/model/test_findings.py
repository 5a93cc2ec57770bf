import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.model import Assessment, Evidence, Finding, FindingKind, Mark, Marks, Rule
from hsaudio.model.decisions import decided
from hsaudio.model.findings import log_odds
from hsaudio.model.layers import Manual, clearing
from hsaudio.model.tags import Tag, by_name

SOUNDS = [
    Mark(beat + at_s, beat + at_s + 0.1, label, 0.9)
    for beat in range(6)
    for at_s, label in ((0, "S1"), (0.3, "S2"))
]
KINDS = (
    FindingKind(
        "sys",
        "Sys",
        details={"sys_timing": ("early", "late"), "sys_grade": ("I", "II")},
        notable=("II",),
        label="murmur",
        phase="systole",
    ),
    FindingKind("dia", "Dia", label="murmur", phase="diastole"),
    FindingKind("s3", "S3", label="S3"),
    FindingKind("rhythm", "Rhythm", words=("irregular", "regular", "unknown")),
)
EARLY = Finding("present", description="early and low", descriptors={"sys_timing": "early"})


def evidence(scores):
    return [Evidence(number, score) for number, score in enumerate(scores, 1)]


def as_decided(*tags, marks=(), **found):
    findings = {kind.name: Finding("absent") for kind in KINDS} | found
    marks = Marks([*SOUNDS, *marks])
    return decided(
        Assessment(Finding("present"), KINDS, findings), by_name(tags), marks, marks.beats()
    )


@pytest.mark.parametrize(
    ("score", "verdict"), [(0.3, "absent"), (0.45, "unknown"), (0.55, "unknown"), (0.7, "present")]
)
def test_a_score_near_the_threshold_is_unknown(score, verdict):
    finding = Rule().finding(evidence([score] * 20))
    assert (finding.verdict, finding.score) == (verdict, pytest.approx(score))


def test_a_run_of_beats_is_not_drowned_by_the_rest_but_one_beat_is():
    assert Rule().finding(evidence([0.98] * 10 + [0.01] * 200)).verdict == "present"
    assert Rule().finding(evidence([1.0] + [0.01] * 20)).verdict == "absent"


@given(st.lists(st.floats(0.02, 0.98), min_size=9, max_size=80), st.integers(0, 8))
def test_no_single_beat_moves_the_score_by_more_than_its_share_of_a_run(scores, left_out):
    fewer = np.delete(scores, left_out)
    before, after = log_odds(np.array([Rule().score(evidence(each)) for each in (scores, fewer)]))
    assert abs(before - after) <= np.ptp(log_odds(np.array(scores))) / 8 + 0.04


@pytest.mark.parametrize(
    ("mark", "present"),
    [
        (Mark(1.1, 1.3, "murmur"), {"sys"}),
        (Mark(1.45, 1.7, "murmur"), {"dia"}),
        (Mark(1.1, 1.9, "murmur"), {"sys", "dia"}),
        (Mark(5.5, 5.6, "murmur"), {"dia"}),
        (Mark(1, 5, "murmur"), set()),
        (Mark(1.45, 1.5, "S3"), {"s3"}),
        (Mark(1.45, 1.5, "S3", 0.8), set()),
    ],
)
def test_a_mark_by_hand_is_the_persons_present_in_its_own_phase(mark, present):
    found = as_decided(marks=[mark]).findings
    assert {name for name in found if found[name].verdict == "present"} == present
    for name in present:
        assert [*found[name].marks.values()] == [mark]
        assert found[name].decision == ("", "absent")


def test_a_tag_outweighs_a_mark_and_keeps_what_the_detector_said():
    tags = Tag("s3", "absent", annotator="Kim"), Tag("rhythm", "irregular"), Tag("comment", "odd")
    found = as_decided(*tags, marks=[Mark(1.45, 1.5, "S3")], s3=Finding("unknown", reason="noise"))
    assert (found["s3"].verdict, found["s3"].decision) == ("absent", ("Kim", "unknown"))
    assert (found["rhythm"].verdict, found.comment, found["sys"].decision) == (
        "present",
        "odd",
        None,
    )


@pytest.mark.parametrize(
    ("tag", "description", "timing"),
    [
        (Tag("sys", "present"), "early and low", "early"),
        (Tag("sys_grade", "II"), "early and low, grade II", "early"),
        (Tag("sys_timing", "late"), "timing late", "late"),
        (Tag("sys", "absent"), "", None),
    ],
)
def test_a_description_stays_only_while_the_person_agrees(tag, description, timing):
    found = as_decided(tag, sys=EARLY)["sys"]
    assert (found.description, found.descriptors.get("sys_timing")) == (description, timing)


def test_an_accepted_sound_takes_its_beat_out_of_proposed_noise():
    auto = Marks([*SOUNDS, Mark(1, 4, "noise", source="noise")])

    def in_noise(manual):
        return [beat.number for beat in manual.over(auto).beats() if beat.in_noise]

    accepted = Marks([SOUNDS[5]])
    assert in_noise(Manual()) == [2, 3, 4]
    assert in_noise(Manual(accepted)) == [2, 4]
    assert in_noise(Manual(accepted, unchecked=frozenset({SOUNDS[5].span}))) == [2, 3, 4]
    assert in_noise(Manual(auto)) == [2, 3, 4]
    assert len(Manual(auto).over(auto).noise) == 1


def test_rejecting_noise_spares_its_sounds_and_deleting_a_sound_spares_the_noise():
    auto = Marks([*SOUNDS, noise := Mark(1, 1.7, "noise")])
    assert Manual(cleared=frozenset({clearing(noise)})).over(auto) == Marks(SOUNDS)
    assert Manual(cleared=frozenset({clearing(SOUNDS[3])})).over(auto).noise == Marks([noise])
    assert not Manual(cleared=frozenset({(0, 6)})).over(auto)


@pytest.mark.parametrize(
    ("tags", "found", "verdicts"),
    [
        ((), {}, ["unknown", "unknown", "absent"]),
        ((), {"sys": EARLY}, ["present", "absent", "absent"]),
        ((Tag("dia", "present"),), {}, ["absent", "present", "absent"]),
        ((Tag("dia", "absent"),), {}, ["unknown", "absent", "absent"]),
    ],
)
def test_a_murmur_marked_over_many_beats_is_not_ruled_out(tags, found, verdicts):
    findings = as_decided(*tags, marks=[Mark(1, 5, "murmur")], **found)
    assert [findings[name].verdict for name in ("sys", "dia", "s3")] == verdicts


def test_overruling_ones_own_systolic_mark_casts_no_doubt_on_diastole():
    found = as_decided(Tag("sys", "absent"), marks=[Mark(1.1, 1.3, "murmur")])
    assert (found["sys"].verdict, found["dia"].verdict) == ("absent", "absent")


@pytest.mark.parametrize(("grade", "stands_out"), [("I", False), ("II", True)])
def test_a_notable_detail_makes_a_usual_finding_stand_out(grade, stands_out):
    found = as_decided(Tag("sys_grade", grade), sys=Finding("present", usual=True))
    assert found["sys"].stands_out == stands_out
