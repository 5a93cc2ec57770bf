import numpy as np
import pytest
import soundfile

from hsaudio.formats.audio import Channels, read_audio


@pytest.fixture
def tone():
    """Two seconds of 100 Hz at 8 kHz."""
    return 0.5 * np.sin(2 * np.pi * 100 * np.arange(16_000) / 8000)


@pytest.fixture
def saved(tmp_path, tone):
    def save(name="a.wav", samples=tone, rate_hz=8000, **options):
        soundfile.write(tmp_path / name, samples, rate_hz, **options)
        return tmp_path / name

    return save


@pytest.fixture
def read(tmp_path):
    """Read bytes or text as a file of some name, with the user's choices."""

    def call(content, name="a.dat", **choices):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_audio(tmp_path / name, Channels(**choices))

    return call
