import re

import pytest

import hsaudio
from hsaudio import HsaudioError, Mark, Marks
from hsaudio.model.layers import Manual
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
