from hsaudio import Marks
from hsaudio.store.sidecar import Proposal
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.annotating.bulk import accept_unseen, take_back
from hsaudio.workspace.workspace import Setup, Workspace


def proposing(wav, marks):
    workspace = Workspace(Setup(annotator="ada"))
    workspace.library.sidecar(wav).auto.update(lambda _: Proposal("m", {}, marks))
    return workspace, workspace.library.sidecar(wav)


def test_accepting_unseen_is_recorded_as_such_and_can_be_taken_back(wav, normal):
    workspace, sidecar = proposing(wav, normal.marks)
    change = accept_unseen(workspace, wav).value
    stored = Annotation(sidecar)
    assert (stored.details.review, stored.details.annotator) == ("unseen", "ada")
    assert [mark.span for mark in stored.manual.marks] == [mark.span for mark in normal.marks]
    assert accept_unseen(workspace, wav).warnings == ("it is already unseen",)
    take_back(workspace, wav, change)
    assert Annotation(sidecar).is_untouched


def test_a_recording_without_marks_is_left_for_a_person(wav):
    workspace, sidecar = proposing(wav, Marks())
    assert accept_unseen(workspace, wav).value is None
    assert Annotation(sidecar).is_untouched
