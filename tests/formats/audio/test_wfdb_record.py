import sys

import numpy as np
import pytest

from hsaudio.formats.audio import read_audio
from hsaudio.model import InputError

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:wfdb")  # its use of pandas

ECG = np.arange(-8000, 8000, dtype="<i2")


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


def test_without_the_extra_the_wav_opens_and_names_it(record, monkeypatch):
    monkeypatch.setitem(sys.modules, "wfdb", None)
    assert '"wfdb" extra' in read_audio(record().with_suffix(".wav")).warnings[0]


def test_a_header_for_the_wav_alone_needs_no_extra(saved, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wfdb", None)
    (tmp_path / "a.hea").write_bytes(b"a 1 8000 16000\na.wav 16+44 1 16 0 0 0 0 MV\n")
    assert read_audio(saved()).warnings == ()
