import csv
import json

import pytest


@pytest.fixture
def tags(hsaudio, wav):
    def listed(*flags):
        rows = csv.DictReader(hsaudio("tag", wav, "--format=csv", *flags).out.splitlines())
        return {row["tag"]: (row["value"], row["annotator"]) for row in rows if row["tag"]}

    return listed


def summary(hsaudio, wav, *flags):
    (row,) = csv.DictReader(
        hsaudio("analyze", "summary", wav, "--format=csv", *flags).out.splitlines()
    )
    return row


def test_a_tag_changes_the_summary_and_reaches_a_colleague(hsaudio, wav, tmp_path, tags):
    assert summary(hsaudio, wav)["diastolic_murmur"] == "absent"
    assert hsaudio("tag", wav, "diastolic_murmur=Present", "--annotator=Kim").code == 0
    assert summary(hsaudio, wav)["diastolic_murmur"] == "present"
    assert "cannot hold the tags" in hsaudio("export", wav).err
    hsaudio("export", wav, "-o", tmp_path / "kim.json")
    theirs, beside = (("--sessions", tmp_path / name) for name in ("theirs", "beside"))
    hsaudio("import", wav, tmp_path / "kim.json", *theirs)
    assert summary(hsaudio, wav, *theirs)["diastolic_murmur"] == "present"
    hsaudio("import", wav, tmp_path / "kim.json", "--layer=kim", *beside)
    assert tags(*beside) == {}
    assert tags(*theirs) == tags("--layer=kim", *beside) == {"diastolic_murmur": ("present", "Kim")}


def test_a_grade_implies_its_murmur_and_goes_with_it(hsaudio, wav, tags):
    hsaudio("tag", wav, "systolic_grade=iii", "comment=a=b, [b]loud")
    assert {name: value for name, (value, _) in tags().items()} == {
        "comment": "a=b, [b]loud",
        "systolic_grade": "III",
        "systolic_murmur": "present",
    }
    hsaudio("tag", wav, "systolic_murmur=absent", "comment=")
    assert tags() == {"systolic_murmur": ("absent", "")}


def test_a_tag_leaves_the_review_state_alone(hsaudio, wav):
    hsaudio("tag", wav, "s3=absent")
    assert (
        json.loads(hsaudio("export", wav, "--layer=manual", "--format=json").out)["review"] == "new"
    )


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["murmur=present"], "no tag 'murmur', only rhythm"),
        (["s3=loud"], "one of present, absent, unknown"),
        (["s3=present", "s3=absent"], "twice"),
        (["systolic_grade=I", "systolic_murmur=absent"], "needs systolic_murmur to be present"),
        (["s3=present", "--layer=kim"], "your own work"),
    ],
)
def test_a_wrong_tag_changes_nothing(hsaudio, wav, tags, words, cause):
    result = hsaudio("tag", wav, "comment=new", *words)
    assert (result.code, cause in result.err, tags()) == (2, True, {})


def test_a_study_declares_its_own_tags(hsaudio, wav, tags, configure):
    configure('[tags]\necho = ["normal", "AS"]\nward = []')
    assert hsaudio("tag", wav, "echo=MR").code == 2
    hsaudio("tag", wav, "echo=as", "ward=3 east")
    assert tags() == {"echo": ("AS", ""), "ward": ("3 east", "")}


@pytest.mark.parametrize("line", ['echo = "AS"', "echo = [1]", '"a b" = []', 's3 = ["loud"]'])
def test_a_badly_declared_tag_names_the_config(hsaudio, wav, configure, line):
    configure(f"[tags]\n{line}")
    result = hsaudio("tag", wav, "comment=x")
    assert (result.code, "config.toml" in result.err) == (1, True)


def test_an_import_replaces_a_tag_only_with_force(hsaudio, wav, tmp_path, tags):
    theirs = "--sessions", tmp_path / "theirs"
    hsaudio("tag", wav, "s3=present", *theirs)
    hsaudio("export", wav, "--layer=manual", "-o", tmp_path / "theirs.json", *theirs)
    hsaudio("tag", wav, "s3=absent")
    assert "would replace 1 manual tag" in hsaudio("import", wav, tmp_path / "theirs.json").err
    assert tags() == {"s3": ("absent", "")}
    hsaudio("import", wav, tmp_path / "theirs.json", "--force")
    assert tags() == {"s3": ("present", "")}


def test_an_analysis_takes_each_annotators_tags_by_layer(hsaudio, wav):
    for name, value in (("ann", "present"), ("bo", "unknown")):
        hsaudio("tag", wav, f"s4={value}", "--annotator", name)
    layers = ("ann", "Bo", "auto")
    found = [summary(hsaudio, wav, "--layer", layer)["s4"] for layer in layers]
    assert found == ["present", "unknown", "absent"]
    assert hsaudio("analyze", "summary", wav, "--layer=lee").code == 2
