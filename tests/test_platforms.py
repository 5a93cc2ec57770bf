"""What macOS and Windows do differently, imitated. None of it has been run on them."""

import ctypes
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import click
import pytest

from hsaudio.cli import console
from hsaudio.cli.main import run
from hsaudio.formats import atomic
from hsaudio.store.sidecar import copy_record

CHECKOUT = Path(__file__).parents[1]


@pytest.mark.parametrize(("refusals", "content"), [(3, "new"), (99, "old")])
def test_a_scanner_that_holds_a_file_is_waited_out(tmp_path, monkeypatch, refusals, content):
    def replace(source, target, real=Path.replace):
        if len(pauses_s) < refusals:
            raise PermissionError(13, "The file is being used by another process")
        return real(source, target)

    pauses_s = []
    (path := tmp_path / "a").write_text("old")
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(atomic, "time", SimpleNamespace(sleep=pauses_s.append))
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(PermissionError) if content == "old" else nullcontext():
        atomic.write_text(path, "new")
    assert (path.read_text(), list(tmp_path.iterdir())) == (content, [path])
    assert sum(pauses_s) < 2


@pytest.mark.parametrize("refusal", [None, OSError(45, "Operation not supported")])
def test_macos_is_asked_to_flush_the_drive_or_else_the_file(tmp_path, monkeypatch, refusal):
    fcntl, fsync = Mock(F_FULLFSYNC=51, fcntl=Mock(side_effect=refusal)), Mock()
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    monkeypatch.setattr(atomic, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(os, "fsync", fsync)
    atomic.write_text(tmp_path / "a", "new")
    assert (fcntl.fcntl.call_args.args[1], fsync.called) == (51, bool(refusal))


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    (tmp_path / "a").mkdir()
    monkeypatch.setattr(os, "mkdir", denied := Mock(side_effect=PermissionError(13, "Denied")))
    with pytest.raises(PermissionError):
        copy_record(tmp_path / "a", tmp_path / "b")
    assert denied.call_count == 2  # the parent, which exists, and one draft


def test_patterns_are_expanded_where_no_shell_does_it(wav, monkeypatch, capsys):
    monkeypatch.setattr(click.core, "os", SimpleNamespace(name="nt", environ=os.environ))
    monkeypatch.setenv("HOME", str(wav.parent))
    monkeypatch.setattr(sys, "argv", ["hsaudio", "segment", "~/*.wav"])
    assert run(None) == 0
    assert "\t1\n" in capsys.readouterr().out


@pytest.mark.parametrize("obeys", [True, False])
def test_the_classic_console_obeys_escape_codes_or_gets_none(monkeypatch, obeys):
    kernel = Mock(**{"GetStdHandle.return_value": 7, "SetConsoleMode.return_value": obeys})
    monkeypatch.setattr(ctypes, "WinDLL", lambda _: kernel, raising=False)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(console, "os", SimpleNamespace(environ=(environ := {})))
    console.turn_on_escape_codes()
    assert [call.args[1] & 4 for call in kernel.SetConsoleMode.call_args_list] == [4, 4]
    assert ("NO_COLOR" in environ) != obeys


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_an_old_python3_is_passed_over_or_named_and_leaves_no_venv(tmp_path):
    def call(*words):
        environment = {"PATH": str(tmp_path), "HOME": str(tmp_path)}
        return subprocess.run(
            words, cwd=CHECKOUT, env=environment, capture_output=True, text=True, check=False
        )

    (tmp_path / "python3").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "python3").chmod(0o755)
    (tmp_path / "python3.99").symlink_to(sys.executable)
    assert call("scripts/find_python.sh").stdout == f"{tmp_path}/python3.99\n"
    made = call(shutil.which("make"), "demo", f"VENV={tmp_path}/v", f"PYTHON={tmp_path}/python3")
    assert (made.returncode, (tmp_path / "v").exists()) == (2, False)
    assert "needs Python 3.11 or later" in made.stderr
