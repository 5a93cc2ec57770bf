import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from hsaudio.model import TIME_AXIS, Axis, Curve, HsaudioError, Mark, Plot, Report, UsageError
from hsaudio.render.paper import files
from hsaudio.render.paper.files import figure_bytes, write_figure
from hsaudio.render.paper.size import Size
from tests.real_parts import need


def marked_plot(seconds):
    marks = [
        Mark(beat + at_s, beat + at_s + 0.1, label)
        for beat in range(seconds)
        for at_s, label in ((0.1, "S1"), (0.4, "S2"))
    ]
    return Plot("Sound", [Curve("", [0, seconds], [0, 1])], TIME_AXIS, Axis("level"), marks=marks)


def svg_texts(report, size=None):
    root = ElementTree.fromstring(figure_bytes(report, "svg", size=size))
    return [text.text for text in root.iterfind(".//{*}text")]


def run(program, package, *args):
    return subprocess.check_output([need(shutil.which(program), package), *args], text=True)


def test_any_report_becomes_a_png(everything, tmp_path):
    write_figure(everything, tmp_path / "all.png", everything.notes[0])
    pixels = imread(tmp_path / "all.png")
    assert pixels.shape[0] > pixels.shape[1] == 1300
    assert np.ptp(pixels[..., :3], axis=2).max() > 0.5  # something is in colour


def test_a_low_figure_still_has_a_scale():
    plot = Plot("Sound", [Curve("", [2, 3], [0, 0])], TIME_AXIS, Axis("y", limits=(-0.45, 0.45)))
    assert {"-0.2", "0.2"} <= set(svg_texts(Report(plot), Size.parse("85x25mm")))


def test_poppler_reads_a_pdf_at_its_size_and_finds_its_text(tmp_path):
    write_figure(Report(marked_plot(2)), pdf := tmp_path / "a.PDF", size=Size.parse("4x2in"))
    assert re.search(r"Page size: +288 x 144 pts", run("pdfinfo", "poppler-utils", pdf))
    assert run("pdftotext", "poppler-utils", pdf, "-").count("S2") == 2


def test_librsvg_draws_an_svg_of_any_report(everything, tmp_path):
    write_figure(everything, svg := tmp_path / "a.svg", everything.notes[0])
    run("rsvg-convert", "librsvg2-bin", svg, "-o", tmp_path / "a.png")
    assert np.ptp(imread(tmp_path / "a.png")[..., :3], axis=2).max() > 0.5
    assert svg.stat().st_size < 1e6


def test_marks_are_named_while_there_is_room_and_else_get_a_legend():
    assert svg_texts(Report(marked_plot(4))).count("S1") == 4
    assert svg_texts(Report(marked_plot(4)), Size(2)).count("S1") == 1


def test_figures_of_time_share_one_axis():
    assert svg_texts(Report(marked_plot(2), marked_plot(3))).count("time (s)") == 1


@pytest.mark.parametrize("figure_format", files.FIGURE_FORMATS)
def test_the_same_report_gives_the_same_bytes(figure_format):
    report = Report(marked_plot(1))
    assert len({figure_bytes(report, figure_format, size=Size(2)) for _ in range(2)}) == 1


@pytest.mark.parametrize(
    ("text", "size"),
    [("127mm", Size(5)), ("7x3.5in", Size(7, 3.5)), ("12,7 × 5,08 CM", Size(5, 2))],
)
def test_sizes_are_read_as_people_write_them(text, size):
    assert Size.parse(text) == size


@pytest.mark.parametrize("text", ["", "7x3", "1x1mm", "900x900in", "ax3in", "nanin"])
def test_an_impossible_size_is_refused(text):
    with pytest.raises(UsageError, match="size"):
        Size.parse(text)


def test_a_size_too_small_for_the_parts_is_refused(everything):
    for report in (everything, Report(*[marked_plot(1)] * 6)):
        with pytest.raises(UsageError, match="does not fit"):
            figure_bytes(report, "pdf", size=Size(2, 1))


def test_a_figure_that_fails_half_written_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(path, content):
        path.write_text("half")
        raise OSError("disk full")

    (folder := tmp_path / "out").mkdir()
    (folder / "a.svg").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fail)
    with pytest.raises(OSError, match="disk full"):
        write_figure(Report(marked_plot(1)), folder / "a.svg")
    assert [path.read_text() for path in folder.iterdir()] == ["old"]


def test_without_matplotlib_the_extra_is_named(everything, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "find_spec", lambda name: None)
    with pytest.raises(HsaudioError, match=r"SVG.*\[png\]"):
        write_figure(everything, tmp_path / "a.svg")
