import numpy as np
import pytest

from hsaudio.model import InputError
from tests.formats.audio.writers import edf

RAMP = np.linspace(-1, 1, 500)


@pytest.mark.parametrize("bits", [16, 24])
def test_labels_tell_the_signals_and_each_keeps_its_rate(read, tone, bits):
    recording = read(edf({"SpO2": RAMP[:2], "ECG II": RAMP, "PCG": tone}, 2, bits=bits))
    ecg = recording.side_channels["ecg"]
    assert (recording.rate_hz, ecg.rate_hz, recording.warnings) == (8000, 250, ())
    assert recording.samples == pytest.approx(tone, abs=2.0 ** (2 - bits))
    assert ecg.samples == pytest.approx(RAMP, abs=1e-4)


def test_a_name_picks_the_sound_and_a_slow_signal_is_never_taken_for_it(read, tone):
    data = edf({"Temp": RAMP[:20], "A": tone, "B": tone / 2}, 2)
    assert "channel 2 of 3" in read(data).warnings[0]
    assert read(data, variable="b").samples.max() == pytest.approx(0.25, abs=1e-4)
    with pytest.raises(InputError, match="no signal named C, only Temp, A, B"):
        read(data, variable="C")


def test_an_inverted_physical_range_turns_the_signal_over(read, tone):
    recording = read(edf({"PCG": tone}, 2, physical=("5,0", -5)))
    assert recording.samples == pytest.approx(-tone, abs=1e-4)


@pytest.mark.parametrize(("declared", "said"), [(-1, ""), (1, "wrong length"), (4, "50% of it")])
def test_the_file_decides_the_length_not_the_header(read, tone, declared, said):
    recording = read(edf({"PCG": tone}, 2, declared=declared))
    assert (recording.duration_s, len(recording.warnings)) == (2, bool(said))
    assert said in "".join(recording.warnings)


def test_a_pause_is_reported(read, tone):
    assert read(edf({"PCG": tone}, 2, onsets_s=[0, 1])).warnings == ()
    assert "pauses at 1.0 s" in read(edf({"PCG": tone}, 2, onsets_s=[0, 7.5])).warnings[0]
