import json
import os
import random
import signal
import subprocess
import sys
import time
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio import Mark, Marks
from hsaudio.model import LABELS, InputError
from hsaudio.model.layers import Manual
from hsaudio.store.sidecar import Details, Sidecar

marks = st.builds(
    lambda start_s, length_s, **rest: Mark(start_s, start_s + length_s, **rest),
    st.floats(0, 7200),
    st.floats(0, 5),
    label=st.sampled_from(LABELS),
    confidence=st.none() | st.floats(0, 1),
    text=st.text(st.characters(exclude_categories=["Cs"])),
    annotator=st.sampled_from(["", "Zoë"]),
)
any_json = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["start_s", "end_s", "label", "text"]), inner)
    ),
)

# Adds a mark after those on disk, and confirms it, until it is killed. One import, fifty forks.
WRITER = """
import os, sys
from pathlib import Path
from hsaudio import Mark
from hsaudio.store.sidecar import Sidecar
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation

for _ in sys.stdin:
    if child := os.fork():
        os.waitpid(child, 0)
        os.write(1, b"dead\\n")
        continue
    annotation = Annotation(Sidecar(Path(sys.argv[1])))
    os.write(1, b"%d\\n" % os.getpid())
    while True:
        count = len(annotation.marks)
        annotation.apply(editing.place(annotation, [Mark(count, count + 0.1, "S1")]))
        if not annotation.save_error:
            os.write(1, b"%d\\n" % (count + 1))
"""


@given(st.lists(marks))
def test_any_marks_come_back_as_they_were(tmp_path, some):
    manual = Manual(Marks(some), frozenset((mark.start_s, mark.end_s) for mark in some))
    Sidecar(tmp_path).manual.update(lambda _: manual)
    assert Sidecar(tmp_path).manual.read(pytest.fail) == manual


@given(st.sampled_from(["marks", "cleared_s", "version", "format"]), any_json)
def test_any_json_is_read_or_reported(tmp_path, name, value):
    fields = {"format": "hsaudio-manual-marks", "version": 1, "marks": [], name: value}
    (tmp_path / "manual.json").write_text(json.dumps(fields))
    try:
        assert isinstance(Sidecar(tmp_path).manual.read(), Manual)
    except InputError:
        assert (name, value > 3) == ("version", True)


@pytest.mark.parametrize("damage", [b"", b'{"format": "hsaudio-rec', b"\xff\xfe\x00", b"[]"])
def test_a_damaged_file_is_reported_and_kept(tmp_path, damage):
    details, problems = Sidecar(tmp_path).details, []
    details.path.write_bytes(damage)
    assert details.read(problems.append) == Details()
    assert f"{details.path} is damaged" in problems[0]
    details.update(lambda blank: replace(blank, notes="anew"))
    assert (tmp_path / "details.damaged-1.json").read_bytes() == damage
    assert details.read().notes == "anew"


def test_a_file_saved_again_by_a_windows_editor_opens(tmp_path):
    details = Sidecar(tmp_path).details
    details.update(lambda _: Details(notes="é"))
    text = details.path.read_text(encoding="utf-8").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        details.path.write_bytes(text.encode(encoding))
        assert details.read(pytest.fail).notes == "é"


def test_a_newer_format_is_refused_by_name_and_never_written(tmp_path):
    manual, newer = Sidecar(tmp_path).manual, '{"format": "hsaudio-manual-marks", "version": 4}'
    manual.path.write_text(newer)
    with pytest.raises(InputError, match=r"manual\.json has format hsaudio-manual-marks version 4"):
        manual.update(lambda stored: stored)
    assert manual.path.read_text() == newer


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_fifty_kills_while_saving_lose_no_confirmed_edit(tmp_path):
    rng, confirmed = random.Random(0), 0
    call = [sys.executable, "-c", WRITER, str(tmp_path)]
    with subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as writer:
        for _ in range(50):
            writer.stdin.write(b"go\n")
            pid = int(writer.stdout.readline())
            confirmed = int(writer.stdout.readline())
            time.sleep(rng.uniform(0, 0.01))
            os.kill(pid, signal.SIGKILL)
            for line in iter(writer.stdout.readline, b"dead\n"):
                confirmed = int(line)
            onsets_s = [mark.start_s for mark in Sidecar(tmp_path).manual.read(pytest.fail).marks]
            assert onsets_s in (list(range(confirmed)), list(range(confirmed + 1)))
    assert confirmed >= 50
