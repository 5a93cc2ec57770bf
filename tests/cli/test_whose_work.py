"""A result says so when it is not of the work that the user may think."""

import pytest

from hsaudio.store.session import Session, SessionInfo
from hsaudio.workspace.sessions.listing import orphaned_work
from hsaudio.workspace.workspace import Workspace


@pytest.fixture
def place(hsaudio, wav, tmp_path, add_plugin, configure):
    """Import one S1. The segmenter proposes another, and `onsets` shows what an analysis gets."""
    add_plugin("late", "Segmenter", "return Marks([Mark(9, 9.1, 'S1')])")
    rows = "[[m.start_s] for m in job.marks().of('S1')]"
    add_plugin("onsets", "Analysis", f"return Report(Table('T', [Column('onset_s')], {rows}))")
    configure('[methods]\nsegmenter = "late"')

    def run(time_s, *flags):
        (labels := tmp_path / "labels.txt").write_text(f"{time_s} {time_s}.1 S1\n")
        return hsaudio("import", wav, labels, *flags)

    return run


@pytest.fixture
def analyse(hsaudio, wav):
    def run(*flags):
        result = hsaudio("analyze", "onsets", wav, "--format=csv", *flags)
        return [float(row.split(",")[-1]) for row in result.out.splitlines()[1:]], result.err

    return run


def test_an_analysis_names_the_annotator_that_it_chose(place, analyse):
    place(1, "--annotator=ann")
    place(2, "--annotator=bo")
    onsets_s, said = analyse()
    assert (onsets_s, "without a name, ann is used" in said) == ([1, 9], True)
    assert analyse("--layer=bo") == ([2, 9], "")


def test_an_analysis_takes_an_imported_layer_as_it_is(place, analyse):
    place(1)
    place(2, "--layer=bo")
    assert analyse("--layer=bo") == ([2], "")


def test_proposals_do_not_pass_for_a_colleagues_work(place, analyse, configure):
    place(1, "--annotator=ann")
    configure('annotator = "Cy"\n[methods]\nsegmenter = "late"')
    onsets_s, said = analyse()
    assert (onsets_s, "cy has not worked on it" in said) == ([9], True)


def test_an_import_that_hides_an_annotators_work_is_said(place, analyse, hsaudio, wav):
    place(1, "--annotator=bo")
    said = place(2, "--layer=bo").err, hsaudio("export", wav, "--layer=bo").err
    assert all("hides the work" in each for each in (*said, analyse("--layer=bo")[1]))


def test_two_names_for_one_work_are_not_an_agreement(place, hsaudio, wav):
    place(1, "--annotator=ann")
    place(1, "--layer=bo")
    said = [hsaudio("score", wav, wav, f"--reference-layer={name}").err for name in ("ann", "bo")]
    assert ["against itself" in each for each in said] == [True, False]


def test_work_is_reported_as_orphaned_also_outside_the_sessions_folder(hsaudio, wav, tmp_path):
    take = Session.create(tmp_path / "elsewhere", SessionInfo()).add(wav)
    hsaudio("tag", take, "s3=present")
    assert not list(orphaned_work(Workspace().library))
    take.unlink()
    assert [name for _, name in orphaned_work(Workspace().library)] == [take.name]
