"""Two people with a store each, and one folder of recordings between them."""

import csv
import json
from types import SimpleNamespace

import pytest

from hsaudio import Mark
from hsaudio.formats.audio import write_wav
from hsaudio.model import HsaudioError
from hsaudio.store.sidecar import Proposal
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.reconciling.differences import disagreement
from hsaudio.workspace.reconciling.other_side import check_reference, other_side
from hsaudio.workspace.workspace import Reference, Setup, Workspace

NAMES = ("x/chest.wav", "y/chest.wav", "skipped.wav", "untouched.wav")


@pytest.fixture
def team(tmp_path, normal, hsaudio):
    """Kim has finished one recording, begun one and skipped one, and exported her layer."""
    folder, paths = tmp_path / "sound", [tmp_path / "sound" / name for name in NAMES]
    for gain, path in enumerate(paths, 2):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_wav(path, normal.recording.with_samples(normal.recording.samples / gain))
    kim = Workspace(Setup(tmp_path / "kim"))
    for workspace in (kim, Workspace()):
        for path in paths:
            workspace.library.sidecar(path).auto.update(lambda _: Proposal("m", {}, normal.marks))
    done, started, skipped, _ = (Annotation(kim.library.sidecar(path), "Kim") for path in paths)
    for annotation in (done, started):
        annotation.apply(editing.delete(annotation, normal.marks[:1]))
        annotation.apply(editing.place(annotation, [Mark(3, 4, "noise", text="cough")]))
    done.apply(editing.accept(done, done.marks), review="done")
    skipped.add_notes("Only crying")
    skipped.set_review("skipped")

    def export(out, *flags):
        flags = "-o", tmp_path / out, "--sessions", tmp_path / "kim", "--format=json", *flags
        return hsaudio("export", folder, *flags), sorted((tmp_path / out).glob("*"))

    export("handed", "--layer", "manual")
    handed = tmp_path / "handed"
    return SimpleNamespace(folder=folder, paths=paths, kim=kim, export=export, handed=handed)


def test_an_export_takes_only_what_was_worked_on(team):
    result, files = team.export("all", "--layer", "manual")
    assert [file.name for file in files] == ["skipped.json", "x_chest.json", "y_chest.json"]
    assert "left out 1 recording of 4" in result.err
    result, (file,) = team.export("done", "--review", "done")
    written = json.loads(file.read_text())
    assert (file.name, written["review"], written["annotator"]) == ("x_chest.json", "done", "Kim")
    assert {mark["annotator"] for mark in written["marks"]} == {"Kim"}
    result, files = team.export("none", "--review", "unseen")
    assert (result.code, files) == (0, [])


def test_what_a_format_drops_is_said_once(team):
    result, _ = team.export("tables", "--format=tsv", "--review=done", "--review=started")
    assert result.err.count("tsv holds only S1 and S2") == 1
    assert "the same holds for 1 more recording" in result.err


def test_no_mark_deletion_note_or_state_is_lost_on_the_way(team, hsaudio):
    for added in ("added 25 marks to 3 recordings", "added 0 marks"):
        result = hsaudio("import", team.folder, team.handed, "--annotator", "Ada")
        assert (result.code, added in result.err) == (0, True), result.err
        for path in team.paths:
            hers, mine = (Annotation(w.library.sidecar(path)) for w in (team.kim, Workspace()))
            assert (mine.details, len(mine.marks)) == (hers.details, len(hers.marks))
            assert [(m.span, m.text, m.annotator) for m in mine.marks] == [
                (m.span, m.text, m.annotator) for m in hers.marks
            ]


def test_proposals_that_she_never_checked_arrive_as_such(team, hsaudio, tmp_path):
    team.export("working")
    hsaudio("import", team.folder, tmp_path / "working")
    done, started = (
        Annotation(Workspace().library.sidecar(path), "Ada") for path in team.paths[:2]
    )
    assert (done.unchecked, started.unchecked) == (set(), set(started.marks.of("S1", "S2")))
    started.apply(editing.accept(started, started.marks))
    assert {(m.label, m.annotator) for m in started.marks} == {
        ("S1", "Ada"),
        ("S2", "Ada"),
        ("noise", "Kim"),
    }


def test_her_verdict_does_not_cover_marks_of_mine_that_she_never_saw(team, hsaudio):
    sidecar = Workspace().library.sidecar(team.paths[0])
    Annotation(sidecar).apply(editing.place(Annotation(sidecar), [Mark(8, 9, "murmur")]))
    hsaudio("import", team.folder, team.handed)
    assert sidecar.details.read().review == "started"


def test_a_named_layer_leaves_ones_own_work_alone(team, hsaudio, tmp_path):
    assert hsaudio("import", team.folder, team.handed, "--layer", "Kim").code == 0
    assert all(Annotation(Workspace().library.sidecar(path)).is_untouched for path in team.paths)
    assert other_side(Workspace(), team.paths[2]).notes == "Only crying"
    hsaudio("export", team.folder, "--layer=kim", "--review=done", "-o", tmp_path / "again")
    assert [file.name for file in (tmp_path / "again").iterdir()] == ["x_chest.tsv"]
    unknown = hsaudio("export", team.folder, "--layer", "kym")
    assert (unknown.code, "working, manual, auto, kim" in unknown.err) == (2, True)


def test_labels_without_a_state_leave_a_named_layer_its_state_and_notes(team, hsaudio, tmp_path):
    hsaudio("import", team.folder, team.handed, "--layer", "kim")
    (later := tmp_path / "later.txt").write_text("1 1.1 S1\n")
    assert hsaudio("import", team.paths[2], later, "--layer", "kim").code == 0
    kims = other_side(Workspace(), team.paths[2])
    assert (len(kims.marks), kims.review, kims.notes) == (1, "skipped", "Only crying")


def test_a_named_layers_marks_give_way_only_with_force(team, hsaudio, tmp_path):
    hsaudio("import", team.folder, team.handed, "--layer", "kim")
    (later := tmp_path / "later.txt").write_text("1 1.1 S1\n")
    command = "import", team.paths[1], later, "--layer", "kim"
    assert "would replace 1 kim mark" in hsaudio(*command).err
    assert hsaudio(*command, "--force").code == 0
    assert [mark.label for mark in other_side(Workspace(), team.paths[1]).marks] == ["S1"]


@pytest.mark.parametrize("is_layer", [True, False])
def test_the_reference_is_a_layer_or_a_folder(team, hsaudio, is_layer):
    hsaudio("import", team.folder, team.handed, "--layer", "kim")
    where = "kim" if is_layer else str(team.handed)
    workspace = Workspace(Setup(reference=Reference(where, (team.folder,))))
    check_reference(workspace, team.paths)
    found = disagreement(workspace, team.paths[0]).value
    assert (found.open, found.f1) == (2, pytest.approx(46 / 47))
    assert disagreement(workspace, team.paths[3]).value is None


@pytest.mark.parametrize("where", ["nobody", "manual", "."])
def test_a_reference_that_fits_nothing_is_refused(team, monkeypatch, where):
    monkeypatch.chdir(team.folder)
    with pytest.raises(HsaudioError, match=r"no such file|not your manual|no labels there"):
        check_reference(Workspace(Setup(reference=Reference(where, (team.folder,)))), team.paths)


def test_two_annotators_are_scored_where_both_have_marked(team, hsaudio):
    hsaudio("import", team.folder, team.handed, "--layer", "kim")
    mine = Annotation(Workspace().library.sidecar(team.paths[0]))
    mine.apply(editing.accept(mine, mine.marks), review="done")
    layers = "--reference-layer=kim", "--candidate-layer=manual"
    result = hsaudio("score", team.folder, team.folder, *layers, "--format=csv")
    (row,) = csv.DictReader(result.out.splitlines())
    assert (row["reference_sounds"], row["candidate_sounds"], row["sensitivity"]) == (
        "23",
        "24",
        "1.0",
    )
    assert "left out 3 recordings" in result.err


@pytest.mark.parametrize(
    ("config", "flags", "name"),
    [
        ("", (), ""),
        ('annotator = "Ada"', (), "Ada"),
        ('annotator = "Ada"', ("--annotator=Zoë",), "Zoë"),
    ],
)
def test_the_annotator_comes_from_the_flag_else_the_config(
    hsaudio, wav, configure, config, flags, name
):
    configure(config)
    (labels := wav.with_suffix(".txt")).write_text("1 1.1 S1\n")
    hsaudio("import", wav, labels, *flags)
    (row,) = csv.DictReader(
        hsaudio("export", wav, "--layer=manual", "--format=csv").out.splitlines()
    )
    assert row["annotator"] == name
