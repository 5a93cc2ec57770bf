from dataclasses import replace
from functools import partial

import pytest

from hsaudio import Marks
from hsaudio.formats.audio import write_wav
from hsaudio.store.sidecar import Proposal
from hsaudio.workspace.workspace import Workspace
from tests.rigs.bench import open_bench


@pytest.fixture
def at_bench(speaker):
    """`async with at_bench(*paths) as user`: commands without Textual, on the `speaker` fixture."""
    return partial(open_bench, player=speaker.player)


@pytest.fixture
def propose():
    """Store marks as a recording's auto layer."""

    def store(path, marks):
        proposal = Proposal("test", {}, Marks(replace(mark, source="test") for mark in marks))
        Workspace().library.sidecar(path).auto.update(lambda _: proposal)

    return store


@pytest.fixture
def stored():
    """Read a recording's manual marks and review state from the disk."""

    def read(path):
        sidecar = Workspace().library.sidecar(path)
        return sidecar.manual.read().marks, sidecar.details.read().review

    return read


@pytest.fixture
def second(wav, normal):
    write_wav(wav.with_name("second.wav"), normal.recording.with_samples(normal.clean))
    return wav.with_name("second.wav")
