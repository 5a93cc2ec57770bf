import sys

import av
import numpy as np
import pytest

from hsaudio.formats.audio import read_audio
from hsaudio.model import InputError
from tests.formats.audio.writers import amr, encoded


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


@pytest.mark.parametrize(
    ("container", "codec"), [("webm", "libopus"), ("adts", "aac"), ("mp4", "aac"), ("mov", "aac")]
)
def test_phones_and_browsers_files_open_whatever_their_suffix(read, tone, container, codec):
    recording = read(encoded(tone, container, codec), "a.wav")
    assert recording.duration_s == pytest.approx(2, abs=0.2)
    assert recording.between(0.5, 1.5).std() == pytest.approx(tone.std(), rel=0.05)
    assert recording.warnings == ()


def test_aac_opens_behind_a_tag(read, tone):
    tag = b"ID3\4\0\0\0\0\x08\0" + bytes(1024)
    assert read(tag + encoded(tone, "adts", "aac")).duration_s == pytest.approx(2, abs=0.2)


def test_the_pauses_that_amr_leaves_out_keep_their_time(read):
    recording = read(amr([True] * 20 + [False] * 60 + [True] * 20))
    assert recording.duration_s == 2
    assert recording.between(1.6, 2).any()


def test_webm_cut_short_says_so(read):
    data = encoded(np.random.default_rng(0).uniform(-0.5, 0.5, 80_000), "webm", "libopus")
    assert read(data[: len(data) // 2]).warnings[0].startswith("truncated")


def test_a_tag_that_is_not_utf8_does_no_harm(read, tone):
    data = encoded(tone, "mp4", "aac")
    assert b"Lavf" in data
    assert read(data.replace(b"Lavf", b"L\xe4vf")).duration_s >= 2


def test_aac_that_goes_on_at_another_rate_says_so(read, tone):
    first, second = (encoded(np.tile(tone, 5), "adts", "aac", hz) for hz in (8000, 16_000))
    assert "decoding stopped at 10." in read(first + second).warnings[0]


@pytest.mark.parametrize(
    ("container", "codec"),
    [
        ("ogg", "flac"),
        ("wav", "pcm_s64le"),
        ("wav", "flac"),
        ("caf", "alac"),
        ("avi", "pcm_s16le"),
    ],
)
def test_what_libsndfile_refuses_is_decoded_all_the_same(read, tone, container, codec):
    recording = read(encoded(tone, container, codec), "a.wav")
    assert (recording.samples, recording.warnings) == (pytest.approx(tone, abs=1e-4), ())


def test_without_the_extra_a_refused_file_is_not_called_damaged(read, tone, monkeypatch):
    data = encoded(tone, "ogg", "flac")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match='unless it is damaged, this Ogg needs the "m4a" extra'):
        read(data)
