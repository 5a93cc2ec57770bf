import sys

import av
import numpy as np
import pytest

from hsaudio.formats.audio import read_audio
from hsaudio.model import InputError


@pytest.fixture(params=["aac", "alac"])
def memo(request, tmp_path, tone):
    """A stereo voice memo with the sound on the right."""
    with av.open(path := tmp_path / "memo.m4a", "w") as container:
        track = container.add_stream(request.param, 8000, layout="stereo")
        planes = np.array([0 * tone, tone], np.float32)
        frame = av.AudioFrame.from_ndarray(planes, format="fltp", layout="stereo")
        frame.sample_rate, frame.pts = 8000, 0
        container.mux([*track.encode(frame), *track.encode(None)])
    return path


def test_the_sound_comes_back_aligned_whatever_the_suffix(memo, tone):
    recording = read_audio(memo.rename(memo.with_suffix(".wav")))
    assert recording.duration_s == pytest.approx(2, abs=0.13)
    assert np.std(recording.samples[: len(tone)] - tone) < 0.02
    assert recording.warnings == ("using channel 2 of 2; choose another with --channel",)


def test_an_unfinished_file_is_refused(memo):
    memo.write_bytes(memo.read_bytes()[:500])
    with pytest.raises(InputError, match="unfinished m4a"):
        read_audio(memo)


def test_without_the_extra_the_error_names_it(memo, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match=r'memo\.m4a: .*"m4a" extra.*ffmpeg'):
        read_audio(memo)
