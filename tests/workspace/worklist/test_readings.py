import pytest

from hsaudio.model import Mark
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.worklist.accepting import accept_rows, take_rows_back
from hsaudio.workspace.worklist.readings import measure_rows, read_rows
from hsaudio.workspace.workspace import Workspace

PEAK = '[methods]\nsegmenter = "peak"\n'


def measured(path):
    return measure_rows(Workspace(), [path])[0].measurement


def cached(path):
    return read_rows(Workspace(), {path: ""})[0].measurement


def annotation_of(path):
    workspace = Workspace()
    annotation = Annotation(workspace.library.sidecar(path))
    annotation.propose(workspace.proposal(path).value)
    return annotation


def test_cells_come_from_the_sound_the_analysis_and_the_labels_beside(study):
    (path,) = study.add(odd_murmur=0.7)
    path.with_suffix(".txt").write_text("0.2\t0.3\tS1\n0.5\t0.6\tS2\n1.2\t1.3\tS1\n1.5\t1.6\tS2\n")
    values = measured(path).values
    assert (values["duration_s"], values["beats"], values["quality"]) == (4, 4, "good")
    assert values["doubt"] == pytest.approx(0.3)
    assert values["findings"] == "irregular, murmur"
    assert (values["disagreement"], values["agreement"]) == (4, pytest.approx(2 * 4 / (4 + 8)))


def test_only_a_recording_without_marks_has_a_doubt_of_one(study, add_plugin):
    body = "return Report(Table('T', [Column('mark_confidence')], [[0]]))"
    add_plugin("summary", "Analysis", body)
    silent, marked = map(measured, study.add(silent=0, marked=0.9))
    assert (silent.flaw, marked.flaw) == ("no marks", "")
    assert marked.values["doubt"] < silent.values["doubt"] == 1


def test_a_table_of_many_rows_speaks_through_its_summary(study, add_plugin, configure):
    table = "Table('T', [Column('{}')], [[1], [9]], summary={})"
    add_plugin("with", "Analysis", "return Report({})".format(table.format("x", "{'mean': [5]}")))
    add_plugin("without", "Analysis", "return Report({})".format(table.format("y", "None")))
    configure(f'columns = ["with", "without"]\n{PEAK}')
    values = measured(*study.add(a=0.5)).values
    assert (values["x"], values["y"], "quality" in values) == (5, None, False)


def test_a_missing_analysis_leaves_the_list_s_own_columns(study, configure):
    configure(f'columns = ["sumary"]\n{PEAK}')
    (path,) = study.add(a=0.75)
    found = measured(path)
    assert (found.values["doubt"], found.values["findings"], found.flaw) == (0.25, None, "")
    assert "did you mean summary" in found.plugin_problems[0]
    assert cached(path) is None


def test_each_failure_is_named_and_none_is_cached(study):
    failing, labelled, garbled = study.add(fail=0.5, labelled=0.5, garbled=0.5)
    labelled.with_suffix(".tsv").write_bytes(b"\0\1\2")
    garbled.write_bytes(b"not sound")
    paths = (failing, labelled, garbled, study.folder / "gone.wav")
    found = [measured(path) for path in paths]
    assert [each.flaw for each in found] == ["failed", "bad labels", "unreadable", "unreadable"]
    assert "out of luck" in found[0].problem
    assert (found[0].values["doubt"], found[1].values["beats"]) == (0.5, 4)
    assert [cached(path) for path in paths] == [None] * 4


@pytest.mark.parametrize("change", ["marks", "sound", "labels", "plugin", "segmenter", "columns"])
def test_the_cache_holds_until_anything_that_was_measured_changes(
    study, add_plugin, configure, change
):
    (path,) = study.add(a=0.5)
    assert cached(path) is None
    assert measured(path) == cached(path)
    annotation = annotation_of(path)
    {
        "marks": lambda: annotation.apply(editing.place(annotation, [Mark(3.8, 3.9, "S1")])),
        "sound": lambda: study.add(a=0.6),
        "labels": lambda: path.with_suffix(".txt").write_text("0.2\t0.3\tS1\n"),
        "plugin": lambda: add_plugin("summary", "Analysis", "return Report(Table('T', []))"),
        "segmenter": lambda: configure(""),
        "columns": lambda: configure(f"columns = []\n{PEAK}"),
    }[change]()
    assert cached(path) is None


def test_a_skip_needs_no_new_measurement(study):
    (path,) = study.add(a=0.5)
    measured(path)
    annotation_of(path).set_review("skipped")
    (reading,) = read_rows(Workspace(), {path: ""})
    assert (reading.entry.details.review, reading.measurement.values["beats"]) == ("skipped", 4)


def test_taking_back_spares_a_recording_that_was_worked_on_since(study):
    kept, undone, silent = paths = study.add(kept=0.9, undone=0.9, silent=0)
    workspace = Workspace()
    accepted = accept_rows(workspace, paths)
    assert (list(accepted.changes), list(accepted.left)) == ([kept, undone], [silent])
    annotation_of(kept).set_review("done")
    assert take_rows_back(workspace, accepted.changes).left == {kept: "it is done by now"}
    after = [(each.details.review, len(each.manual.marks)) for each in map(annotation_of, paths)]
    assert after == [("done", 8), ("new", 0), ("new", 0)]
