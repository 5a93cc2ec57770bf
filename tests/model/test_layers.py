from hsaudio import Mark, Marks
from hsaudio.model.layers import Edit, Manual

S1, S2, NEXT_S1 = Mark(1.0, 1.1, "S1"), Mark(1.3, 1.38, "S2"), Mark(1.8, 1.9, "S1")
AUTO = Marks([S1, S2, NEXT_S1])


def test_a_correction_hides_only_the_proposal_that_it_corrects():
    moved = Mark(1.12, 1.22, "S1")
    assert list(Manual(Marks([moved])).over(AUTO)) == [moved, S2, NEXT_S1]


def test_the_other_label_on_the_same_sound_replaces_the_proposal():
    relabelled = Mark(1.01, 1.09, "S2")
    assert list(Manual(Marks([relabelled])).over(AUTO)) == [relabelled, S2, NEXT_S1]


def test_a_murmur_over_several_sounds_hides_none():
    murmur = Mark(0.9, 2.0, "murmur")
    assert list(Manual(Marks([murmur])).over(AUTO)) == [murmur, S1, S2, NEXT_S1]


def test_a_deletion_holds_against_another_methods_proposal():
    manual = Manual(cleared=frozenset({(S2.start_s, S2.end_s)}))
    assert list(manual.over(Marks([S1, Mark(1.28, 1.36, "S2")]))) == [S1]


def test_an_edit_and_its_inverse_cancel():
    before = Manual(Marks([S1]), frozenset({(0.0, 0.1)}))
    edit = Edit(frozenset({S2}), frozenset({S1}), frozenset({(2.0, 2.1)}))
    assert before.edited(edit) != before
    assert before.edited(edit).edited(edit.inverse()) == before
