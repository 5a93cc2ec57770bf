import json
import pickle
import re
from dataclasses import dataclass

import pytest

import hsaudio
from hsaudio import HsaudioError, Mark, Marks
from hsaudio.formats.audio import write_wav
from hsaudio.model.layers import Manual
from hsaudio.plugin import Analysis, Column, Denoiser, Report, Segmenter, Table
from hsaudio.render.web import markup
from hsaudio.workspace.workspace import Setup, Workspace
from tests.awkward_report import awkward_report

BEAT = Marks([Mark(0.5, 0.6, "S1"), Mark(0.8, 0.9, "S2")])


def test_dir_lists_what_is_promised_and_no_more():
    assert [name for name in dir(hsaudio) if not name.startswith("__")] == sorted(hsaudio.__all__)
    assert all(callable(getattr(hsaudio, name)) for name in hsaudio.__all__)


def test_the_working_marks_are_a_persons_over_the_methods(wav, tmp_path):
    mine = Mark(1.0, 1.1, "murmur", source="placed")
    stored = Workspace(Setup(tmp_path / "kept")).library.sidecar(wav).manual
    stored.update(lambda _: Manual(Marks([mine])))
    proposed = hsaudio.working_marks(wav)
    assert len(proposed.beats()) == 12
    assert hsaudio.working_marks(str(wav), sessions=tmp_path / "kept") == Marks([mine, *proposed])


@pytest.mark.parametrize("suffix", [".tsv", ".csv", ".json", ".txt", ".textgrid"])
def test_marks_come_back_from_each_format(tmp_path, suffix):
    hsaudio.write_marks(BEAT, path := tmp_path / f"a{suffix}")
    read = hsaudio.read_marks(path)
    assert [Mark(mark.start_s, mark.end_s, mark.label) for mark in read] == list(BEAT)


def test_a_recording_converts_times_in_samples(tmp_path, normal):
    (path := tmp_path / "a.csv").write_text("start,end,label\n2000,2400,S1\n")
    assert hsaudio.read_marks(path, normal.recording, time_unit="samples")[0].start_s == 0.5
    with pytest.raises(HsaudioError, match="time_unit"):
        hsaudio.read_marks(path, time_unit="hours")


def test_what_a_format_cannot_hold_is_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=r"a\.tsv: .*left out 1"):
        hsaudio.write_marks(Marks([*BEAT, Mark(0.6, 0.8, "murmur")]), tmp_path / "a.tsv")


def test_a_report_is_saved_by_its_suffix_and_over_a_file_only_on_request(tmp_path, normal):
    report = hsaudio.analyze("waveform", normal.recording, marks=BEAT, end_s=1)
    (path := tmp_path / "a.svg").write_text("mine")
    for name, cause in (("a.svg", "exists"), ("a.xlsx", "must end in")):
        with pytest.raises(HsaudioError, match=cause):
            hsaudio.save_report(report, tmp_path / name)
    hsaudio.save_report(report, path, size="3x2in", overwrite=True)
    assert 'width="216pt" height="144pt"' in path.read_text()


def test_a_notebook_gets_a_recordings_picture_and_sound():
    html = hsaudio.Recording([0.0, 0.5] * 2000, 4000, name="<i>")._repr_html_()
    assert re.findall(r"<(svg|img|audio|script|i)\b", html) == ["svg", "img", "audio"]


@pytest.mark.parametrize(("can_draw", "tag"), [(True, "<img"), (False, "<pre")])
def test_a_notebook_gets_every_part_of_a_report(monkeypatch, can_draw, tag):
    monkeypatch.setattr(markup, "can_draw", lambda: can_draw)
    html = awkward_report()._repr_html_()
    assert (html.count("<table"), html.count(tag)) == (3, 5)
    assert html.encode()  # a lone surrogate would not get this far


@dataclass(frozen=True)
class Ticks(Segmenter):
    count: int = 2

    def run(self, job):
        return Marks(Mark(at, at + 0.1, "S1") for at in range(self.count))


class Length(Analysis):
    def run(self, job):
        return Report(Table("Length", [Column("length_s")], [[job.end_s]]))


def test_a_plugin_object_or_class_stands_in_for_a_name(normal):
    class Scaled(Denoiser):
        def __init__(self, gain):
            vars(self).update(gain=gain, strength=1.0)

        def run(self, job):
            return self.gain * job.recording.samples

    sound = normal.recording
    counts = [
        len(hsaudio.segment(sound, *how[:1], **how[1]))
        for how in ((Ticks, {}), (Ticks(3), {}), (Ticks(3), {"count": 4}))
    ]
    assert (counts, hsaudio.segment(sound, Ticks())[0].source) == ([2, 3, 4], "Ticks")
    assert hsaudio.denoise(sound, Scaled(0.99)).samples == pytest.approx(0.99 * sound.samples)
    assert hsaudio.analyze(Length(), sound).table.rows == ((10,),)
    with pytest.raises(HsaudioError, match="the kind denoiser"):
        hsaudio.denoise(sound, Ticks())


def test_a_report_carries_its_provenance_into_json(normal, tmp_path):
    report = hsaudio.analyze("beats", normal.recording, marks=BEAT)
    hsaudio.save_report(pickle.loads(pickle.dumps(report)), tmp_path / "beats.json")
    saved = json.loads((tmp_path / "beats.json").read_text())["provenance"]
    assert (saved["hsaudio"], saved["methods"][0]["name"]) == (hsaudio.__version__, "beats")
    other = hsaudio.analyze("beats", normal.recording.with_samples(normal.clean), marks=BEAT)
    assert other.provenance["inputs"] != saved["inputs"]


def test_each_annotators_tags_state_and_marks_are_a_layer_that_can_be_scored(wav):
    for name, verdict in (("Kim", "present"), ("ada", "absent")):
        hsaudio.set_tags(wav, {"s3": verdict}, annotator=name)
    hsaudio.set_review_state(wav, "done", annotator="Kim")
    assert hsaudio.layers(wav) == ["working", "manual", "auto", "ada", "kim"]
    found = {
        n: (hsaudio.tags(wav, layer=n), hsaudio.review_state(wav, layer=n)) for n in ("Kim", "ada")
    }
    assert found == {"Kim": ({"s3": "present"}, "done"), "ada": ({"s3": "absent"}, "new")}
    assert {mark.annotator for mark in hsaudio.working_marks(wav, layer="kim")} == {"Kim"}
    (row,) = (
        hsaudio.score(wav, wav, reference_layer="Kim", candidate_layer="ada").parts[-1].records()
    )
    assert (row["tag"], row["agreement"]) == ("s3", 0)
    with pytest.raises(HsaudioError, match="state must be one of"):
        hsaudio.set_review_state(wav, "unseen")


def test_marks_and_segmenter_objects_are_scored(wav):
    assert hsaudio.score(BEAT, BEAT[:1]).table.column("f1") == [pytest.approx(2 / 3)]
    wav.with_suffix(".txt").write_text("0.05 S1\n1.05 S1\n")
    report = hsaudio.score(wav.with_suffix(".txt"), wav, methods=[Ticks(2), Ticks(6)])
    assert report.table.column("f1") == [1, 0.5]
    assert [each["options"] for each in report.provenance["methods"]] == [
        {"count": 2},
        {"count": 6},
    ]


def test_groups_takes_a_sheet_and_an_analysis_of_ones_own(tmp_path, normal):
    for number in range(8):
        write_wav(
            tmp_path / f"{number}.wav",
            hsaudio.Recording(normal.recording.between(0, 1 + number), 4000),
        )
    rows = "".join(f"{number}.wav,{number},{number // 4}\n" for number in range(8))
    (sheet := tmp_path / "labels.csv").write_text("recording,subject,long\n" + rows)
    (row,) = hsaudio.groups(Length(), sheet, measures="length_s").table.records()
    assert (row["effect"], row["p"]) == (1, pytest.approx(2 / 70))
