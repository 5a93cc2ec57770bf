"""The assessment through the command line: its cache, a person's say, and outside detectors."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import Mark, Marks
from hsaudio.model.layers import Edit
from hsaudio.model.tags import Tag
from hsaudio.store.sidecar import Proposal
from hsaudio.synthetic import Heart, synthesize
from hsaudio.workspace.worklist.measuring import measure
from hsaudio.workspace.workspace import Workspace, _read
from hsaudio_plugins._networks.heartbeat import hearing

AUTO = "--layer", "auto"
IRREGULAR_AND_SPLIT = ("rhythm", "irregular"), ("s2_split", "present")
KNOCK = 'finds = (FindingKind("knock", "Pericardial knock"),)'
KNOCKS = """heard = [Evidence(b.number, 0.9, Mark(b.end_s, b.end_s, "note")) for b in job.beats()]
return {"knock": Rule().finding(heard)}"""


@pytest.fixture
def rows(hsaudio):
    def analyze(*args):
        return list(csv.DictReader(io.StringIO(hsaudio("analyze", *args, "--format", "csv").out)))

    return analyze


@pytest.fixture
def runs(monkeypatch):
    heard, hear = [], hearing.hear
    monkeypatch.setattr(hearing, "hear", lambda *args: heard.append(1) or hear(*args))
    return heard


def tag(path, *tags):
    manual = Workspace().library.sidecar(path).manual
    manual.update(lambda stored: stored.edited(Edit(tagged=frozenset(tags))))


def test_the_network_hears_each_site_once_and_the_second_time_not_at_all(rows, runs, tmp_path):
    for seed, site in enumerate(("AV", "PV", "TV", "MV")):
        made = synthesize(Heart(murmur_db=-6 - 3 * seed), 5)
        write_wav(tmp_path / f"1234_{site}.wav", made.recording)
    first = rows("murmur", tmp_path, "--jobs", 1)
    assert ([row["murmur"] for row in first], len(runs)) == (["present"] * 4, 4)
    assert all(row["loudest_site"] for row in first)
    _read.cache_clear()
    assert (rows("murmur", tmp_path, "--jobs", 1), len(runs)) == (first, 4)


def test_a_tag_changes_the_views_and_the_auto_layer_keeps_the_detectors_verdict(rows, wav):
    tag(wav, Tag("diastolic_murmur", "present", annotator="Kim"), Tag("diastolic_grade", "II"))
    (row,), (auto,) = rows("summary", wav), rows("summary", wav, "--layer", "auto")
    assert (row["diastolic_murmur"], row["diastolic_grade"]) == ("present", "II")
    assert (row["decided_by"], auto["decided_by"]) == ("diastolic_murmur: Kim", "")
    assert auto["diastolic_murmur"] == rows("summary", wav, "--end", 6)[0]["diastolic_murmur"]
    assert auto["diastolic_murmur"] == "absent"
    assert [(row["phase"], row["decided_by"]) for row in rows("murmur", wav)] == [
        ("diastolic", "Kim")
    ]
    assert measure(Workspace(), wav).values["findings"] == "dia murmur (Kim)"


def test_a_page_says_who_decided_unless_it_is_anonymous(hsaudio, wav, tmp_path):
    tag(wav, Tag("s3", "present", annotator="Kimberly"), Tag("comment", "Mrs Oakeshott"))
    for flags, is_named in (((), True), (("--anonymous",), False)):
        assert hsaudio("report", wav, "-o", tmp_path / "page.html", "--force", *flags).code == 0
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert "decided by" in page
        assert ("Kimberly" in page, "Oakeshott" in page) == (is_named, is_named)


def test_one_file_adds_a_finding_to_the_summary_the_list_and_the_page(
    hsaudio, rows, wav, add_plugin, tmp_path
):
    assert "knock" not in rows("summary", wav)[0]
    add_plugin("knocks", "Detector", KNOCKS, KNOCK)
    assert rows("summary", wav)[0]["knock"] == "present"
    assert "Pericardial knock" in hsaudio("analyze", "summary", wav).out
    assert measure(Workspace(), wav).values["findings"] == "knock"
    hsaudio("report", wav, "-o", tmp_path / "page.html")
    assert "Pericardial knock" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("body", ["raise KeyError(1)", "return {}", "return {'knock': 1}"])
def test_a_detector_that_fails_costs_only_its_own_finding(hsaudio, rows, wav, add_plugin, body):
    add_plugin("knocks", "Detector", body, KNOCK)
    (row,) = rows("summary", wav)
    assert (row["knock"], row["s3"]) == ("unknown", "absent")
    assert "detector knocks failed" in hsaudio("analyze", "summary", wav).err


def test_a_buried_beat_is_proposed_as_noise_but_segment_gives_sounds_alone(
    hsaudio, rows, normal, tmp_path
):
    samples = normal.recording.samples.copy()
    samples[15000:18000] += np.random.default_rng(0).normal(0, 1, 3000)
    write_wav(path := tmp_path / "din.wav", normal.recording.with_samples(samples / 5))
    beats = rows("beats", path)
    assert any(row["in_noise"] == "true" for row in beats)
    assert not any(row["in_noise"] != "true" and 3.8 < float(row["s1_s"]) < 4.4 for row in beats)
    assert "beats are left out" in hsaudio("analyze", "summary", path).out
    assert "noise" not in hsaudio("segment", path, "--format", "csv").out


@pytest.mark.parametrize("name", ["beats", "average-beat", "noise", "morphology", "s2-split"])
def test_an_analysis_warns_on_unusable_sound_but_not_on_one_good_beat(
    hsaudio, normal, wav, tmp_path, name
):
    clipped = normal.recording.with_samples(np.clip(1000 * normal.recording.samples, -1, 1))
    write_wav(path := tmp_path / "clipped.wav", clipped)
    assert "too poor to trust: clipping" in hsaudio("analyze", name, path).err
    assert "too poor" not in hsaudio("analyze", name, wav, "--beat", 3).err


def test_rhythm_and_s2_split_give_the_persons_verdict_too(hsaudio, rows, wav):
    tag(wav, *(Tag(*each, annotator="Kim") for each in IRREGULAR_AND_SPLIT))
    (own,), (auto,) = (rows("rhythm", wav, "--part", 2, *flags) for flags in ((), AUTO))
    assert (own["rhythm"], own["reason"]) == ("irregular", "decided by Kim")
    assert (auto["rhythm"], auto["reason"]) == ("regular", "")
    assert "A split of S2 is heard (decided by Kim)." in hsaudio("analyze", "s2-split", wav).out


def test_accepted_sounds_are_audible_unless_nobody_looked(rows, wav, normal):
    sidecar = Workspace().library.sidecar(wav)
    doubted = Marks(replace(mark, confidence=0.1) for mark in normal.marks.of("S1", "S2"))
    sidecar.auto.update(lambda _: Proposal("learned", {}, doubted))

    def heard():
        (row,) = rows("summary", wav)
        return row["quality"], row["s3"]

    assert heard() == ("unusable", "unknown")
    sidecar.manual.update(lambda stored: stored.edited(Edit(added=frozenset(doubted))))
    assert heard() == ("good", "absent")
    sidecar.details.update(lambda stored: replace(stored, review="unseen"))
    assert heard() == ("unusable", "unknown")


def test_a_segmenters_murmur_is_no_persons_decision(rows, wav, normal, add_plugin):
    add_plugin("plain", "Segmenter", "return Marks()")
    sounds = normal.marks.of("S1", "S2")
    murmur = Mark(sounds.beats()[1].s1.end_s, sounds.beats()[1].s2.start_s, "murmur")
    for source, decided_by in (("plain", ""), ("placed", "systolic_murmur: a person")):
        proposal = Proposal("plain", {}, Marks([*sounds, replace(murmur, source=source)]))
        Workspace().library.sidecar(wav).auto.update(lambda _, proposal=proposal: proposal)
        assert rows("summary", wav)[0]["decided_by"] == decided_by


def test_a_finding_cannot_take_over_a_column_of_the_summary(hsaudio, rows, wav, add_plugin):
    finds = 'finds = (FindingKind("quality", "Musical quality"),)'
    add_plugin("musical", "Detector", 'return {"quality": Finding("present")}', finds)
    assert rows("summary", wav)[0]["quality"] == "good"
    assert "summary uses the name quality itself" in hsaudio("analyze", "summary", wav).err
