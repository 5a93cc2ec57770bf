import numpy as np
import pytest

from hsaudio.dsp import resample
from hsaudio.formats.audio import write_wav
from hsaudio.workspace import workspace


def sound_count(tsv):
    return sum(line.endswith(("\t1", "\t3")) for line in tsv.splitlines())


def true_count(normal):
    return sum(mark.label in ("S1", "S2") for mark in normal.marks)


@pytest.mark.parametrize("rate_hz", [250, 333, 500])
def test_every_sound_is_found_at_a_low_rate(hsaudio, wav, normal, rate_hz):
    recording = normal.recording
    slow = resample(recording.samples, recording.rate_hz, rate_hz)
    write_wav(wav, recording.with_samples(slow, rate_hz))
    assert sound_count(hsaudio("segment", wav).out) == true_count(normal)
    assert f"no sound above {rate_hz / 2:g} Hz" in hsaudio("analyze", "beats", wav).err
    assert "needs sound up to" in hsaudio("analyze", "bispectrum", wav).err


def test_flags_open_a_folder_of_tables(hsaudio, tmp_path, normal):
    samples = normal.recording.samples
    np.savetxt(tmp_path / "a.txt", np.c_[samples[::-1], samples], "%.4f", header="back forth")
    assert "add --signals txt" in hsaudio("segment", tmp_path).err
    done = hsaudio("--rate-hz", 4000, "segment", tmp_path, "--signals", "txt", "--column", "forth")
    assert (done.code, done.err, sound_count(done.out)) == (0, "", true_count(normal))


def test_an_unexpected_error_in_one_file_does_not_end_the_batch(hsaudio, wav, monkeypatch):
    def read_audio(path, channels, real=workspace.read_audio):
        if path.name == "bad.wav":
            raise TypeError("a library changed")
        return real(path, channels)

    monkeypatch.setattr(workspace, "read_audio", read_audio)
    wav.with_name("bad.wav").touch()
    done = hsaudio("segment", wav.parent, "-o", wav.parent / "out")
    assert done.code == 1
    assert "bad.wav: unexpected TypeError: a library changed" in done.err
    assert (wav.parent / "out" / "normal.tsv").exists()


@pytest.mark.parametrize(
    ("suffix", "save", "flags"),
    [
        ("dat", lambda path, samples: np.savetxt(path, samples, "%.4f"), []),
        ("npy", np.save, []),
        ("raw", lambda path, samples: samples.tofile(path), ["--sample-type", "float32"]),
    ],
)
def test_any_suffix_can_be_a_folders_signals(hsaudio, tmp_path, normal, suffix, save, flags):
    save(tmp_path / f"a.{suffix}", normal.recording.samples)
    assert f"add --signals {suffix}" in hsaudio("segment", tmp_path).err
    done = hsaudio(
        "segment", tmp_path, "--signals", f".{suffix.upper()}", "--rate-hz", 4000, *flags
    )
    assert (done.code, done.err, sound_count(done.out)) == (0, "", true_count(normal))


def test_a_wrong_header_is_overruled_only_by_the_flag_for_it(hsaudio, wav, normal):
    right = hsaudio("segment", wav).out
    write_wav(wav, normal.recording.with_samples(normal.recording.samples, 8000))
    assert "give --true-rate-hz" in hsaudio("segment", wav, "--rate-hz", 4000).err
    assert hsaudio("segment", wav, "--true-rate-hz", 4000).out == right
