import csv
import json
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from hsaudio import __version__
from hsaudio.cli.main import COMMANDS
from hsaudio.formats.labels import read_labels
from tests.rigs.processes import HSAUDIO, running, wait_until

WRITERS = [("segment", ".tsv"), ("denoise", ".wav"), ("cancel", ".wav")]


def python_says(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout


def test_help_imports_neither_scipy_nor_textual_nor_a_plugin():
    out = python_says("import sys, hsaudio.cli.main as m; m.run(['--help']); print(*sys.modules)")
    assert "segment" in out
    assert not {"scipy", "textual", "rich", "hsaudio_plugins", "sounddevice"} & set(out.split())


def test_the_app_starts_without_scipy_sounddevice_or_a_plugin():
    loaded = python_says(
        "import sys, hsaudio.cli.open, hsaudio.tui.app; print(*sys.modules)"
    ).split()
    assert "textual" in loaded
    assert not {"scipy", "sounddevice", "hsaudio_plugins"} & set(loaded)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_commands_help_has_an_example(hsaudio, name):
    done = hsaudio(name, "--help")
    assert (done.code, "Example" in done.out) == (0, True)


def test_the_version(hsaudio):
    assert hsaudio("--version").out == f"hsaudio {__version__}\n"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("se", "segment"),
        ("analyze spec", "spectrogram"),
        ("denoise --method wavelet --rule sq", "sqtwolog"),
    ],
)
def test_the_shell_completes_commands_plugins_and_their_options(
    hsaudio, monkeypatch, words, expected
):
    monkeypatch.setenv("_HSAUDIO_COMPLETE", "bash_complete")
    monkeypatch.setenv("COMP_WORDS", f"hsaudio {words}")
    monkeypatch.setenv("COMP_CWORD", str(len(words.split())))
    assert hsaudio().out.split() == [f"plain,{expected}"]


def test_segment_prints_contiguous_states(hsaudio, wav, normal):
    rows = np.array([line.split("\t") for line in hsaudio("segment", wav).out.splitlines()], float)
    assert (rows[0, 0], rows[-1, 1]) == (0, 10)
    assert np.array_equal(rows[1:, 0], rows[:-1, 1])
    s1_s = rows[rows[:, 2] == 1, :2].mean(axis=1)
    assert s1_s == pytest.approx([mark.centre_s for mark in normal.marks.of("S1")], abs=0.06)


def test_the_outputs_suffix_chooses_the_format(hsaudio, wav, tmp_path):
    hsaudio("segment", wav, "-o", tmp_path / "marks.json")
    assert {mark.source for mark in read_labels(tmp_path / "marks.json").marks} == {"learned"}


@pytest.mark.parametrize("command", ["denoise", "cancel"])
def test_processed_sound_keeps_rate_and_length(hsaudio, wav, tmp_path, command):
    assert hsaudio(command, wav, "-o", tmp_path / "out").code == 0
    info = soundfile.info(tmp_path / "out" / "normal.wav")
    assert (info.samplerate, info.frames) == (4000, 40000)


@pytest.mark.parametrize(("command", "suffix"), WRITERS)
def test_silence_is_a_result(hsaudio, tmp_path, command, suffix):
    soundfile.write(tmp_path / "quiet.wav", np.zeros(8000), 4000)
    assert hsaudio(command, tmp_path / "quiet.wav", "-o", tmp_path / "out").code == 0
    assert (tmp_path / "out" / f"quiet{suffix}").exists()


@pytest.mark.parametrize("content", [None, b"", b"not sound at all"])
@pytest.mark.parametrize(
    "call", [[], ["segment"], ["export"], ["analyze", "beats"], ["denoise", "-o", "o"]]
)
def test_a_bad_file_gets_one_line_and_exit_1(hsaudio, tmp_path, monkeypatch, call, content):
    monkeypatch.chdir(tmp_path)
    if content is not None:
        (tmp_path / "bad.wav").write_bytes(content)
    done = hsaudio(*call, "bad.wav")
    assert (done.code, done.out, done.err.count("\n"), done.err.count("bad.wav")) == (1, "", 1, 1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_file_stops_no_other_and_equal_stems_stay_apart(hsaudio, wav, tmp_path, jobs):
    for folder in ("x", "y"):
        (tmp_path / folder).mkdir()
        shutil.copy(wav, tmp_path / folder)
    (tmp_path / "x" / "bad.wav").touch()
    done = hsaudio(
        "segment", tmp_path / "x", tmp_path / "y", "-o", tmp_path / "out", "--jobs", jobs
    )
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "x_normal.tsv",
        "y_normal.tsv",
    ]


def test_nothing_is_overwritten_without_force_and_an_input_never(hsaudio, wav, tmp_path):
    original, out = wav.read_bytes(), tmp_path / "out.wav"
    out.write_bytes(b"precious")
    assert "--force" in hsaudio("denoise", wav, "-o", out).err
    assert out.read_bytes() == b"precious"
    assert hsaudio("denoise", wav, "-o", out, "--force").code == 0
    assert hsaudio("denoise", wav, "-o", tmp_path, "--force").code == 1
    assert wav.read_bytes() == original


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (["segment", "--method", "lerned"], "did you mean learned"),
        (["denoise", "-o", "x", "--strength", "2"], "strength must be a number from 0 up to 1"),
        (["denoise", "-o", "x", "--depth", "2"], "No such option"),
        (["denoise", "-o", "x.mp3"], "must end in .wav"),
        (["analyze", "beats", "--start", "3", "--end", "2"], "--end must lie after"),
        (["analyze", "beats", "--sort", "nothing"], "no column 'nothing'"),
    ],
)
def test_a_wrong_call_exits_2(hsaudio, wav, monkeypatch, call, cause):
    monkeypatch.chdir(wav.parent)
    done = hsaudio(*call, wav)
    assert (done.code, cause in done.err) == (2, True)


def test_shared_flags_may_stand_before_the_command(hsaudio, wav):
    done = hsaudio("--ascii", "--sessions", wav.parent / "s", "analyze", "spectrogram", wav)
    assert (done.code, done.out.isascii(), "Hz" in done.out) == (0, True, True)


def test_the_config_file_chooses_the_default_method(hsaudio, wav, configure, add_plugin):
    add_plugin("one", "Segmenter", "return Marks([Mark(self.at_s, 2, 'S1')])", "at_s: float = 1.0")
    configure('[methods]\nsegmenter = "one"')
    assert "1.500\t2.000\t1" in hsaudio("segment", wav, "--at-s", 1.5).out


def test_a_folder_gives_one_tidy_table_with_a_row_even_for_silence(hsaudio, wav):
    soundfile.write(wav.with_name("quiet.wav"), np.zeros(8000), 4000)
    done = hsaudio("analyze", "beats", wav.parent, "--format", "csv")
    rows = list(csv.DictReader(done.out.splitlines()))
    assert (done.code, len(rows), "quiet.wav" in done.err) == (0, 13, True)
    assert (rows[-1]["recording"], rows[-1]["systole_ms"]) == (str(wav.with_name("quiet.wav")), "")


def test_an_analysis_covers_a_beat_or_a_selection(hsaudio, wav):
    def beats(*flags):
        out = hsaudio("analyze", "beats", wav, "--format", "csv", *flags).out
        return [row["beat"] for row in csv.DictReader(out.splitlines())]

    assert (beats("--beat", 3), beats("--start", 1, "--end", 2.5)) == (["3"], ["2", "3"])


def test_reports_go_to_files_as_json_and_png(hsaudio, wav, tmp_path):
    for name in ("r.json", "r.png"):
        assert hsaudio("analyze", "spectrogram", wav, "-o", tmp_path / name).code == 0
    assert json.loads((tmp_path / "r.json").read_text())
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")


def test_a_files_name_cannot_command_the_terminal(hsaudio):
    assert "\\x1b[2J" in hsaudio("segment", "\x1b[2J.wav").err


def test_a_closed_pipe_ends_quietly(wav):
    call = [*HSAUDIO, "analyze", "spectrogram", wav, "--format", "csv"]
    with running(call, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_ends_quietly_and_leaves_no_output(wav, tmp_path, add_plugin, jobs):
    add_plugin(
        "slow", "Denoiser", f"open({str(tmp_path / 'began')!r}, 'w').close()\ntime.sleep(600)"
    )
    call = [*HSAUDIO, "denoise", wav, shutil.copy(wav, tmp_path / "b.wav"), "--method", "slow"]
    with running(
        [*call, "-o", tmp_path / "out", "--jobs", jobs], stderr=subprocess.PIPE
    ) as process:
        wait_until((tmp_path / "began").exists)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read().strip(), process.wait()) == (b"", 130)
    assert list((tmp_path / "out").iterdir()) == []


def test_a_trailing_slash_means_a_folder(hsaudio, wav, tmp_path):
    hsaudio("--channel", 1, "segment", wav, "-o", f"{tmp_path}/out.v2/")
    assert (tmp_path / "out.v2" / "normal.tsv").is_file()
