import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio import Mark, Marks
from hsaudio.model.layers import Edit
from hsaudio.store.sidecar import Proposal, Sidecar
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.reconciling.differences import differences, keep_mine, take_theirs
from hsaudio.workspace.reconciling.other_side import OtherSide


def sound(time_s, label="S1", **fields):
    return Mark(time_s, time_s + 0.08, label, **fields)


layers = st.lists(
    st.tuples(
        st.integers(0, 6), st.sampled_from([0, 0.03, 0.1]), st.sampled_from(["S1", "S2", "S3"])
    ),
    unique_by=lambda each: each[0],
).map(lambda sounds: Marks(sound(slot * 0.4 + late_s, label) for slot, late_s, label in sounds))


@pytest.mark.parametrize(
    ("mine", "theirs", "said"),
    [
        ([sound(1)], [sound(1.05)], []),
        ([sound(1)], [sound(1.085)], ["kim's S1 lies 85 ms later"]),
        ([sound(1)], [sound(1, "S2")], ["kim has S2 where you have S1"]),
        ([sound(1)], [sound(1, "S3")], ["kim has S3 where you have S1"]),
        ([sound(1)], [sound(2)], ["Only you have this S1", "Only kim has this S1"]),
        ([sound(1)], [sound(1, text="loud")], ['kim has S1 "loud" where you have S1']),
        ([Mark(1, 2, "noise")], [Mark(1, 1.5, "noise")], ["kim's noise ends 500 ms earlier"]),
        ([Mark(1, 2, "noise")], [Mark(1.02, 2, "noise")], []),
        ([], [Mark(1, 1, "note", text="cough")], ['Only kim has this note "cough"']),
    ],
)
def test_each_difference_says_what_differs(mine, theirs, said):
    found = differences(Marks(mine), OtherSide("kim", Marks(theirs)))
    assert [each.describe("kim") for each in found] == said


def test_a_state_table_is_silent_outside_its_stretches_and_on_other_marks():
    mine = Marks([sound(1), sound(1.5, "S2"), Mark(1.1, 1.4, "murmur"), sound(5)])
    (only,) = differences(mine, OtherSide("table", Marks([sound(1)]), ((1, 2),)))
    assert only.mine == sound(1.5, "S2")


@given(layers, layers, st.sampled_from([take_theirs, keep_mine]))
def test_ruling_on_each_leaves_none_and_undoes_whole(tmp_path_factory, mine, theirs, rule):
    sidecar, other = Sidecar(tmp_path_factory.mktemp("record")), OtherSide("kim", theirs)
    annotation = Annotation(sidecar)
    annotation.propose(Proposal("m", {}, mine))
    for difference in differences(mine, other):
        assert annotation.apply(rule(annotation, difference))
    reopened = Annotation(sidecar)
    assert differences(annotation.marks, other, reopened.manual.settled) == []
    if rule is take_theirs:
        assert differences(annotation.marks, other) == []
    else:
        assert annotation.marks == mine
    while annotation.undo() is not None:
        pass
    assert (annotation.marks, annotation.is_untouched) == (mine, True)


def test_a_finished_recording_stays_finished_and_their_mark_keeps_their_name(tmp_path):
    annotation = Annotation(Sidecar(tmp_path), "ada")
    annotation.apply(Edit(frozenset([sound(1)])), review="done")
    theirs = Marks([sound(1, "S2", annotator="kim")])
    (difference,) = differences(annotation.marks, OtherSide("kim", theirs))
    annotation.apply(take_theirs(annotation, difference))
    assert (annotation.marks, Sidecar(tmp_path).details.read().review) == (theirs, "done")


@pytest.mark.parametrize("rule", [take_theirs, keep_mine])
def test_a_swapped_recording_is_one_difference_with_one_ruling(tmp_path, rule):
    mine, theirs = (
        Marks(sound(0.4 * at, labels[at % 2]) for at in range(120))
        for labels in (("S1", "S2"), ("S2", "S1"))
    )
    annotation, other = Annotation(Sidecar(tmp_path)), OtherSide("kim", theirs)
    annotation.propose(Proposal("m", {}, mine))
    (difference,) = differences(mine, other)
    assert difference.describe("kim") == "kim has S1 and S2 swapped in 120 sounds, up to 47.6 s"
    annotation.apply(rule(annotation, difference))
    assert annotation.marks == (theirs if rule is take_theirs else mine)
    assert differences(annotation.marks, other, annotation.manual.settled) == []
    partly = OtherSide("kim", Marks([*theirs[:50], *mine[50:60], *theirs[60:]]))
    assert [len(each.parts) for each in differences(mine, partly)] == [50, 60]
