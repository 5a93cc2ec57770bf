import numpy as np
import pytest

from hsaudio.formats.audio.encoded import mp3
from hsaudio.model import InputError
from tests.formats.audio.writers import sound_file

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 16_000)
TAG = b"ID3\4\0\0\0\0\0\x10" + bytes(16)


def without_length(data):
    """Drop the first frame, which states the length, as an encoder that writes to a pipe does."""
    assert b"Xing" in data[:50]
    return data[mp3._frame(data[:4]).size :]


def test_an_mp3_of_varying_bit_rate_and_no_stated_length_is_whole(read):
    loud_then_quiet = np.r_[NOISE, np.zeros(80_000)]
    recording = read(without_length(sound_file(loud_then_quiet, format="MP3")))
    assert recording.duration_s == pytest.approx(12, abs=0.25)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    "options",
    [{"format": form} for form in ("MP3", "OGG", "FLAC", "WAV")]
    + [{"format": "OGG", "subtype": "OPUS"}],
)
def test_files_joined_end_to_end_are_whole(read, tone, options):
    recording = read(sound_file(tone, **options) + sound_file(tone / 4, **options))
    assert (recording.duration_s, recording.warnings) == (4, ())
    assert recording.between(2, 4).std() == pytest.approx(tone.std() / 4, rel=0.05)


@pytest.mark.parametrize("between", [b"", b"TAG" + bytes(125) + TAG])
def test_a_second_mp3_without_a_length_is_whole(read, tone, between):
    data = sound_file(tone, format="MP3")
    recording = read(data + between + without_length(data))
    assert (recording.duration_s, recording.warnings) == (pytest.approx(4, abs=0.25), ())


@pytest.mark.parametrize("form", ["MP3", "OGG", "FLAC", "WAV"])
def test_a_part_of_another_rate_is_reported(read, tone, form):
    recording = read(sound_file(tone, format=form) + sound_file(tone, 16_000, format=form))
    assert "stopped at 2.0 s, where sound of another rate" in recording.warnings[0]


@pytest.mark.parametrize("padding", [bytes(3), bytes(70_000), TAG + bytes(999), b"junk" * 9])
def test_what_stands_before_an_mp3_is_skipped(read, tone, padding):
    recording = read(padding + sound_file(tone, format="MP3"), "a.mp3")
    assert (recording.duration_s, recording.warnings) == (2, ())


def test_a_hole_in_an_mp3_is_reported_and_the_rest_read(read):
    data = sound_file(np.tile(NOISE, 4), format="MP3")
    recording = read(data[:9000] + bytes(1500) + data[10_500:])
    assert recording.duration_s > 7
    assert "damaged" in recording.warnings[0]


def test_a_flac_that_understates_its_length_is_whole_or_says_so(read):
    data = bytearray(sound_file(np.tile(NOISE, 4), format="FLAC"))
    data[22:26] = (8192).to_bytes(4)
    recording = read(data)
    assert recording.duration_s == 8 or "the file goes on" in recording.warnings[0]


def test_too_many_parts_are_refused(read):
    with pytest.raises(InputError, match="limit of 1,000 files"):
        read(sound_file(NOISE[:9], format="WAV") * 1001)
