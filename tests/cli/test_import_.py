import json

import pytest

from hsaudio.formats.labels import LABEL_FORMATS


@pytest.fixture
def imported(hsaudio, wav, tmp_path):
    def run(text, *flags):
        (labels := tmp_path / "labels.txt").write_text(text, encoding="utf-8")
        return hsaudio("import", wav, labels, *flags)

    return run


@pytest.fixture
def marks(hsaudio, wav):
    def of(layer="manual"):
        found = json.loads(hsaudio("export", wav, "--layer", layer, "--format", "json").out)
        return [(mark["start_s"], mark["end_s"], mark["label"]) for mark in found["marks"]]

    return of


def test_labels_go_to_the_manual_layer_and_nothing_beside_the_file(imported, marks, wav):
    result = imported("1\t1.1\tS1\n1.1\t1.3\tmurmur: soft\n")
    assert (result.code, result.out) == (0, "")
    assert "added 2 marks" in result.err
    assert marks() == [(1, 1.1, "S1"), (1.1, 1.3, "murmur")]
    assert {path.name for path in wav.parent.iterdir()} == {wav.name, "labels.txt"}


def test_a_persons_marks_give_way_only_with_force(imported, marks):
    imported("1 1.1 S1\n5 5.1 S1\n")
    refused = imported("1.02 1.12 S1\n2 2.1 S1\n")
    assert refused.code == 1
    assert "would replace 1 manual mark; --force" in refused.err
    assert marks() == [(1, 1.1, "S1"), (5, 5.1, "S1")]
    assert imported("1.02 1.12 S1\n", "--force").code == 0
    assert marks() == [(1.02, 1.12, "S1"), (5, 5.1, "S1")]


@pytest.mark.parametrize("label_format", LABEL_FORMATS)
def test_importing_an_export_changes_nothing(hsaudio, wav, imported, marks, label_format):
    imported("1.0004 1.1004 S1: loud\n1.4 1.5 S2\n")
    exported = hsaudio("export", wav, "--layer", "manual", "--format", label_format).out
    assert "added 0 marks" in imported(exported).err
    assert marks() == [(1.0004, 1.1004, "S1"), (1.4, 1.5, "S2")]


def test_a_state_table_rules_on_proposals_only_where_it_is_annotated(imported, marks):
    before = marks("working")
    imported("0 2 0\n2 2.1 1\n2.1 5 2\n5 5.1 3\n5.1 10 0\n")
    after = marks("working")
    assert [mark for mark in after if 2 <= mark[0] <= 5] == [(2, 2.1, "S1"), (5, 5.1, "S2")]
    assert after[-5:] == before[-5:] != []


def test_an_ambiguous_unit_names_the_flag(imported, marks):
    assert "--time-unit" in imported("4000,4400,S1\n").err
    assert imported("4000,4400,S1\n", "--time-unit", "samples").code == 0
    assert marks() == [(1, 1.1, "S1")]


def test_marks_past_the_end_are_left_out_aloud(imported, marks):
    assert imported("50 50.1 S1\n").code == 1
    assert "they run to 50.1 s" in imported("1 1.1 S1\n50 50.1 S1\n").err
    assert "left out the 1 mark past the end" in imported("1 1.1 S1\n50 50.1 S1\n", "--force").err
    assert "left out the 1 mark past the end" in imported("1 1.1 S1\n10.3 10.4 S1\n").err
    assert marks() == [(1, 1.1, "S1")]


def test_a_store_that_refuses_is_a_failure(imported, tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "store" / ".loose").touch()
    result = imported("1 1.1 S1\n", "--sessions", tmp_path / "store")
    assert (result.code, "not saved" in result.err) == (1, True)
