import pytest

from hsaudio.formats.labels import read_labels
from hsaudio.model import Mark
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Workspace


@pytest.fixture
def marked(wav):
    annotation = Annotation(Workspace().library.sidecar(wav))
    annotation.apply(editing.place(annotation, [Mark(0.01, 0.05, "S1"), Mark(3, 4, "noise")]))
    return wav


def test_the_manual_layer_goes_to_stdout_and_losses_to_stderr(hsaudio, marked):
    result = hsaudio("export", marked, "--layer", "manual")
    assert result.out == "0.000\t0.010\t0\n0.010\t0.050\t1\n0.050\t10.000\t0\n"
    assert (result.code, "left out 1 other mark" in result.err) == (0, True)


def test_the_working_set_holds_both_layers(hsaudio, marked, tmp_path):
    hsaudio("export", marked, "-o", tmp_path / "working.TextGrid")
    hsaudio("export", marked, "--layer", "auto", "--format", "csv", "-o", tmp_path / "auto")
    working = read_labels(tmp_path / "working.TextGrid").marks
    auto = read_labels(tmp_path / "auto" / "normal.csv").marks
    assert (len(working.of("noise")), len(auto.of("noise"))) == (1, 0)
    assert working[0].start_s == 0.01
    assert working[-1].start_s == auto[-1].start_s > 8


def test_an_empty_layer_is_a_result_with_a_warning(hsaudio, wav):
    result = hsaudio("export", wav, "--layer", "manual")
    assert (result.code, result.out) == (0, "0.000\t10.000\t0\n")
    assert "no manual marks" in result.err


def test_a_file_that_is_not_audio_gets_one_line(hsaudio, tmp_path):
    (path := tmp_path / "letter.wav").write_bytes(b"Dear reader")
    result = hsaudio("export", path, "--layer", "manual")
    assert (result.code, result.out, result.err.count("\n")) == (1, "", 1)
