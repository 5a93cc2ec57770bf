from importlib import import_module

import numpy as np
import pytest

from hsaudio.formats.audio import read_audio
from hsaudio.formats.audio.signals import wfdb_record
from hsaudio.model import InputError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:wfdb")  # its use of pandas

ECG = np.arange(-8000, 8000, dtype="<i2")


@pytest.fixture(scope="module")
def wfdb():
    return import_module("wfdb")


@pytest.fixture
def record(saved, tmp_path):
    """A record laid out as those of the PhysioNet 2016 challenge."""

    def write(frames=16_000):
        saved("a1.wav")
        ECG.tofile(tmp_path / "a1.dat")
        (tmp_path / "a1.hea").write_text(
            f"a1 2 8000 {frames}\na1.wav 16+44 1 16 0 0 0 0 PCG\na1.dat 16 1000 16 0 0 0 0 ECG\n",
            encoding="ascii",
        )
        return tmp_path / "a1.hea"

    return write


@pytest.mark.parametrize("frames", [16_000, ""])
@pytest.mark.parametrize("suffix", [".hea", ".wav"])
def test_the_header_and_the_wav_both_bring_the_ecg(record, tone, suffix, frames):
    recording = read_audio(record(frames).with_suffix(suffix))
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert np.array_equal(recording.side_channels["ecg"].samples * 2**15, ECG)
    assert recording.warnings == ()


def test_a_header_cannot_ask_for_more_than_its_files_hold(record):
    recording = read_audio(record(frames=10**12))
    assert recording.duration_s == 2
    assert recording.warnings[0].startswith("truncated")


def test_a_missing_ecg_sample_is_no_spike(record):
    header = record()
    np.where(ECG == 5, -(2**15), ECG).astype("<i2").tofile(header.with_suffix(".dat"))
    recording = read_audio(header.with_suffix(".wav"))
    assert recording.side_channels["ecg"].samples[8005] == 0
    assert "1 NaN" in recording.warnings[0]


def test_a_missing_signal_file_is_named_and_the_wav_still_opens(record):
    (header := record()).with_suffix(".dat").unlink()
    with pytest.raises(InputError, match=r"a1\.dat: no such file"):
        read_audio(header)
    assert "a1.dat" in read_audio(header.with_suffix(".wav")).warnings[0]


def test_a_header_for_the_wav_alone_adds_nothing(saved, tmp_path):
    (tmp_path / "a.hea").write_bytes(b"a 1 8000 16000\na.wav 16+44 1 16 0 0 0 0 MV\n")
    recording = read_audio(saved())
    assert (recording.warnings, recording.side_channels) == ((), {})


def test_each_signal_keeps_its_own_samples_per_frame(tmp_path):
    tone = np.round(8000 * np.sin(2 * np.pi * 700 * np.arange(12_000) / 4000))
    np.c_[tone.reshape(-1, 4), ECG[:3000]].astype("<i2").tofile(tmp_path / "t.dat")
    (tmp_path / "t.hea").write_text(
        "t 2 1000 3000\nt.dat 16x4 1000 16 0 0 0 0 PCG\nt.dat 16 1000 16 0 0 0 0 ECG\n"
    )
    recording = read_audio(tmp_path / "t.hea")
    ecg = recording.side_channels["ecg"]
    assert (recording.rate_hz, ecg.rate_hz) == (4000, 1000)
    assert np.array_equal(recording.samples * 2**15, tone)
    assert np.array_equal(ecg.samples * 2**15, ECG[:3000])


@pytest.mark.parametrize(
    ("form", "bits"),
    [
        *[("8", 8), ("16", 16), ("24", 24), ("32", 32), ("61", 16), ("80", 8), ("160", 16)],
        *[("212", 12), ("310", 10), ("311", 10), ("212x3", 12), ("16:5", 16), ("16+6", 16)],
    ],
)
def test_every_packing_agrees_with_physionets_library(wfdb, tmp_path, monkeypatch, form, bits):
    monkeypatch.setattr(wfdb_record, "_BLOCK_SAMPLES", 100)
    (tmp_path / "r.dat").write_bytes(np.random.default_rng(0).bytes(12_000))
    lines = "".join(f"r.dat {form} 200(7)/mV {bits} 0 3 0 0 {name}\n" for name in ("x", "PCG", "y"))
    (tmp_path / "r.hea").write_text(f"r 3 1000 601\n{lines}")
    theirs = wfdb.rdrecord(tmp_path / "r", smooth_frames=False).e_p_signal[1] * 200
    ours = read_audio(tmp_path / "r.hea").samples
    assert len(ours) == len(theirs) - 5 * (":" in form)
    expected = np.nan_to_num(theirs[: len(ours)], nan=-(2 ** (bits - 1)) - 7) / 2 ** (bits - 1)
    assert ours == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("form", "bits"), [("508", 8), ("516", 16), ("524", 24)])
def test_compressed_signals_come_back_as_written(wfdb, tmp_path, form, bits):
    digital = np.random.default_rng(0).integers(-100, 100, (500, 2))
    wfdb.wrsamp(
        *("r", 1000, ["mV"] * 2, ["ECG", "PCG"]),
        d_signal=digital,
        fmt=[form] * 2,
        adc_gain=[1, 1],
        baseline=[0, 0],
        write_dir=str(tmp_path),
    )
    assert np.array_equal(read_audio(tmp_path / "r.hea").samples * 2 ** (bits - 1), digital[:, 1])


@pytest.mark.parametrize(
    "header",
    [
        "r 1 8000 0\nr.dat 16 200 16 0 0 0 0 PCG\n",
        "r 2 8000 16000\n~ 0 200 16 0 0 0 0 ECG\nr.dat 16 200 16 0 0 0 0 PCG\n",
        "\ufeff# Ärztin\r\nr 1 8000/1(0) 16000 10:00:00\r\nr.dat 16\r\n",
    ],
)
def test_no_length_null_signals_and_upper_case_names_open(tmp_path, header):
    ECG.tofile(tmp_path / "R.DAT")
    (tmp_path / "R.HEA").write_bytes(header.encode())
    recording = read_audio(tmp_path / "R.HEA")
    assert np.array_equal(recording.samples * 2**15, ECG)
    assert recording.warnings == ()


def test_a_rate_that_is_not_whole_keeps_its_times(tmp_path):
    (30_000 * (np.arange(100_000) == 99_000)).astype("<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 333.333\nr.dat 16\n")
    recording = read_audio(tmp_path / "r.hea")
    assert recording.samples.argmax() / recording.rate_hz == pytest.approx(297, abs=0.003)


def test_a_signal_file_that_was_never_fetched_is_named(record):
    (header := record()).with_suffix(".wav").write_text(
        "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 24044\n"
    )
    for path in (header, header.with_suffix(".wav")):
        with pytest.raises(InputError, match=r"a1\.wav: this is a Git LFS pointer"):
            read_audio(path)


def test_a_header_reads_no_file_outside_its_folder(tmp_path):
    (tmp_path / "r.hea").write_text("r 1 1000\n../r.dat 16\n")
    with pytest.raises(InputError, match="outside the record's folder"):
        read_audio(tmp_path / "r.hea")
