import errno
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio import Mark, Marks
from hsaudio.formats.labels import read_labels
from hsaudio.store.library import Library
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Proposal, Sidecar
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation, Annotations
from hsaudio.workspace.annotating.review import doubtful_marks, impossible_marks, nearest_sound_s

ACTIONS = ("S1", "S2", "delete", "accept", "swap", "nudge", "undo", "redo")


def proposed(folder, marks, method="m"):
    annotation = Annotation(Sidecar(folder))
    annotation.propose(Proposal(method, {}, Marks(replace(m, source=method) for m in marks)))
    return annotation


def act(annotation, action, time_s):
    here = [mark for mark in [editing.mark_at(annotation.marks, time_s, 1)] if mark]
    if action in ("undo", "redo"):
        getattr(annotation, action)()
    elif action in ("S1", "S2"):
        mark = editing.mark_around(time_s, action, annotation.marks, 10)
        annotation.apply(editing.place(annotation, [mark]))
    elif action == "nudge":
        moved = [editing.moved(mark, 0.3, 0.3, 10) for mark in here]
        annotation.apply(editing.exchange(annotation, here, moved))
    else:
        annotation.apply(getattr(editing, action)(annotation, here))


@given(st.lists(st.tuples(st.sampled_from(ACTIONS), st.floats(0, 3)), min_size=1, max_size=10))
def test_any_edits_are_on_disk_at_once_and_undo_completely(tmp_path_factory, normal, actions):
    folder = tmp_path_factory.mktemp("record")
    annotation = proposed(folder, normal.marks)
    untouched = annotation.marks
    for action in actions:
        act(annotation, *action)
        assert Annotation(Sidecar(folder)).manual == annotation.manual
    edited, undone = annotation.marks, 0
    while annotation.undo():
        undone += 1
    assert (annotation.marks, len(annotation.manual.marks)) == (untouched, 0)
    for _ in range(undone):
        annotation.redo()
    assert annotation.marks == edited


def test_deleting_a_correction_does_not_bring_the_proposal_back(tmp_path, normal):
    annotation = proposed(tmp_path, normal.marks)
    act(annotation, "S1", normal.marks[0].centre_s + 0.03)
    act(annotation, "delete", normal.marks[0].centre_s)
    assert [m.start_s for m in annotation.marks] == [m.start_s for m in normal.marks[1:]]


def test_each_mark_says_whether_it_was_placed_or_accepted_from_which_method(tmp_path, normal):
    annotation = proposed(tmp_path, normal.marks, "learned")
    act(annotation, "accept", normal.marks[0].centre_s)
    act(annotation, "S2", normal.marks[1].centre_s)
    assert [mark.source for mark in Sidecar(tmp_path).manual.read().marks] == ["learned", "placed"]


def test_another_segmenter_never_touches_the_manual_layer(tmp_path, normal):
    annotation = proposed(tmp_path, normal.marks)
    act(annotation, "swap", 0.3)
    before = (tmp_path / "manual.json").read_bytes()
    annotation.propose(Proposal("other", {"depth": 2}, normal.marks[:4]), chosen=True)
    assert (tmp_path / "manual.json").read_bytes() == before
    assert [m.label for m in Annotation(Sidecar(tmp_path)).marks] == ["S2", "S2", "S1", "S2"]


def test_looking_stores_nothing_and_correcting_keeps_the_proposal(tmp_path, normal):
    annotation = proposed(tmp_path / "record", normal.marks)
    assert not (tmp_path / "record").exists()
    act(annotation, "delete", 0.3)
    reopened = Annotation(Sidecar(tmp_path / "record"))
    assert (reopened.marks, reopened.details.review) == (annotation.marks, "started")


def test_two_instances_keep_each_others_marks(tmp_path):
    one, other = Annotation(Sidecar(tmp_path)), Annotation(Sidecar(tmp_path))
    act(one, "S1", 1)
    act(other, "S1", 2)
    act(one, "S2", 3)
    other.undo()
    assert [mark.centre_s for mark in Sidecar(tmp_path).manual.read().marks] == [1, 3]


def test_a_full_disk_keeps_the_edits_until_there_is_room(tmp_path, wav, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    annotations = Annotations(Library(tmp_path / "library"))
    with monkeypatch.context() as full:
        full.setattr("os.fsync", refuse)
        full.setattr("tempfile.tempdir", str(tmp_path))
        act(annotations.of(wav), "S1", 1)
        act(annotations.of(wav), "S2", 2)
        assert annotations.of(wav).save_error.startswith("not saved: No space left")
        assert len(annotations.of(wav).marks) == 2
        assert "hsaudio import" in annotations.rescue()[1]
    (rescued,) = Path(tmp_path).glob("hsaudio-*.csv")
    assert read_labels(rescued).marks == annotations.of(wav).marks
    assert annotations.rescue() == []
    assert len(Library(tmp_path / "library").sidecar(wav).manual.read().marks) == 2


def test_a_nudge_neither_crosses_the_other_end_nor_leaves_the_recording():
    mark = Mark(0.005, 0.02, "S1")
    moves = [(-0.01, 0), (0.1, 0), (0, -0.1), (0, 9)]
    spans = [(m.start_s, m.end_s) for m in (editing.moved(mark, *move, 1) for move in moves)]
    assert spans == [(0, 0.02), (0.02, 0.02), (0.005, 0.005), (0.005, 1)]


def test_an_impossible_sequence_is_shown_not_forbidden(normal):
    assert impossible_marks(normal.marks) == set()
    assert impossible_marks(Marks([*normal.marks[:3], *normal.marks[4:]])) == {normal.marks[4]}


@pytest.mark.parametrize("index", [6, 7])
def test_a_sound_out_of_step_is_doubtful_however_sure_its_method(normal, index):
    astray = editing.moved(normal.marks[index], 0.12, 0.12, 10)
    marks = Marks([*normal.marks[:index], astray, *normal.marks[index + 1 :]])
    assert doubtful_marks(marks, marks) == {astray}
    assert doubtful_marks(marks, ()) == set()


@pytest.mark.parametrize("off_s", [-0.12, 0.1])
def test_snapping_finds_the_sound(normal, off_s):
    for mark in normal.marks[2:6]:
        others = [other for other in normal.marks if other != mark]
        alike, from_s = Marks(others).of(mark.label), mark.centre_s + off_s
        found_s = nearest_sound_s(normal.recording, from_s, taken=others, alike=alike)
        assert found_s == pytest.approx(mark.centre_s, abs=0.003)


def test_in_a_fast_heart_a_swap_leaves_the_neighbouring_sound(tmp_path):
    annotation = proposed(tmp_path, [Mark(1.0, 1.08, "S1"), Mark(1.17, 1.25, "S2")])
    act(annotation, "swap", 1.04)
    assert [mark.label for mark in annotation.marks] == ["S2", "S2"]
    act(annotation, "swap", 1.21)
    assert [mark.label for mark in annotation.marks] == ["S2", "S1"]


def test_a_file_damaged_while_it_is_open_loses_no_mark(tmp_path):
    annotation = Annotation(Sidecar(tmp_path))
    act(annotation, "S1", 1)
    (tmp_path / "manual.json").write_text("<<<<<<< HEAD")
    annotation.refresh()
    act(annotation, "S2", 2)
    assert len(Sidecar(tmp_path).manual.read(pytest.fail).marks) == 2
    assert (tmp_path / "manual.damaged-1.json").read_text() == "<<<<<<< HEAD"


def test_done_keeps_even_an_empty_proposal(tmp_path):
    proposed(tmp_path, []).set_review("done")
    assert Sidecar(tmp_path).auto.read() == Proposal("m")


def test_other_sound_under_an_old_name_starts_afresh(tmp_path, wav, normal):
    Session.create(wav.parent, SessionInfo())
    annotations = Annotations(Library(tmp_path / "library"))
    annotations.of(wav).propose(Proposal("m", {}, normal.marks))
    wav.write_bytes(b"other sound")
    assert not annotations.of(wav).marks


def test_a_swap_keeps_source_and_doubt_until_the_mark_is_accepted(tmp_path, normal):
    marks = [replace(m, confidence=0.5 if at == 3 else 0.99) for at, m in enumerate(normal.marks)]
    annotation = proposed(tmp_path, marks, "learned")
    annotation.apply(editing.swap(annotation, annotation.marks))
    reopened = Annotation(Sidecar(tmp_path))
    assert reopened.doubtful == {replace(marks[3], label="S1", source="learned")}
    assert reopened.unchecked == set(reopened.marks)
    reopened.apply(editing.accept(reopened, reopened.doubtful))
    assert (reopened.doubtful, len(reopened.unchecked)) == (set(), len(marks) - 1)


def test_starting_over_brings_deleted_proposals_back_undoably(tmp_path, normal):
    annotation, noise = proposed(tmp_path, normal.marks), Mark(3, 4, "noise")
    annotation.apply(editing.delete(annotation, annotation.marks))
    annotation.apply(editing.place(annotation, [noise, Mark(5, 5.1, "S1")]))
    reopened = Annotation(Sidecar(tmp_path))
    assert reopened.overruled == list(reopened.auto)
    reopened.apply(editing.start_over(reopened))
    assert reopened.marks == Marks([*reopened.auto, noise])
    reopened.undo()
    assert Annotation(Sidecar(tmp_path)).manual == annotation.manual


def test_each_mark_and_state_names_who_last_set_it(tmp_path):
    ada = Annotation(Sidecar(tmp_path), "ada")
    for time_s in (1, 2, 3):
        act(ada, "S1", time_s)
    kim = Annotation(Sidecar(tmp_path), "kim")
    act(kim, "swap", 1)
    act(kim, "nudge", 2)
    stored = Annotation(Sidecar(tmp_path))
    assert [mark.annotator for mark in stored.marks] == ["kim", "kim", "ada"]
    assert stored.details.annotator == "kim"


def test_placing_ones_own_mark_again_is_no_change(tmp_path):
    annotation = Annotation(Sidecar(tmp_path), "ada")
    changed = [annotation.apply(editing.place(annotation, [Mark(1, 2, "noise")])) for _ in "12"]
    assert changed == [True, False]


def test_finishing_is_one_step_and_undoing_it_restores_the_state(tmp_path, normal):
    annotation = proposed(tmp_path, normal.marks)
    annotation.set_review("skipped")
    annotation.apply(editing.accept(annotation, annotation.marks), review="done")
    states = []
    for reverse in (annotation.undo, annotation.undo, annotation.redo, annotation.redo):
        reverse()
        stored = Annotation(Sidecar(tmp_path))
        states.append((stored.details.review, len(stored.manual.marks)))
    assert states == [("skipped", 0), ("new", 0), ("skipped", 0), ("done", len(normal.marks))]


@pytest.mark.parametrize(
    ("mine", "theirs", "kept"),
    [
        ("no murmur", "murmur", "no murmur; murmur"),
        ("regular", "irregular", "regular; irregular"),
        ("faint", "faint; crying", "faint; crying"),
        ("faint; crying", "crying", "faint; crying"),
        ("faint", "", "faint"),
    ],
)
def test_a_note_is_not_lost_for_being_spelt_within_another(tmp_path, mine, theirs, kept):
    for text in (mine, theirs, theirs):
        Annotation(Sidecar(tmp_path)).add_notes(text)
    assert Sidecar(tmp_path).details.read().notes == kept
