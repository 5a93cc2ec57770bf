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


@pytest.mark.parametrize(
    ("name", "reading"),
    [
        ("Pulse", np.array([0.24, 0.25])),
        ("Pulse", np.repeat([0.24, 0.25], 200)),
        ("Pulse Rate", RAMP[:200]),
        ("ABPmean", RAMP[:200]),
        ("ECG HR", RAMP[:200]),
    ],
)
def test_a_monitors_reading_is_not_taken_for_the_wave(read, tone, name, reading):
    recording = read(edf({name: reading, "Pleth": RAMP[::5], "ECG": RAMP, "PCG": tone}, 2))
    rates_hz = {role: signal.rate_hz for role, signal in recording.side_channels.items()}
    assert (rates_hz, recording.warnings) == ({"ecg": 250, "pulse": 50}, ())
    assert not read(edf({name: reading, "PCG": tone}, 2)).side_channels


def test_a_reading_that_is_left_out_can_be_chosen(read, tone):
    data = edf({"Pulse": RAMP[:2], "PCG": tone}, 2)
    assert "--pulse-channel 1 takes it anyway" in read(data).warnings[0]
    assert read(data, pulse=1).side_channels["pulse"].rate_hz == 1


def test_a_level_and_an_idle_input_give_way_to_the_sound(read, tone):
    recording = read(edf({"Sound level": RAMP[:20], "PCG2": 0 * tone, "PCG": tone}, 2))
    assert recording.samples == pytest.approx(tone, abs=1e-4)


def test_a_header_with_a_recorders_slips_opens(read, tone):
    data = edf({"PCG": tone}, 2).replace(b"-32767  ", b"-32767,0").replace(b"512     ", b"0       ")
    assert read(data).samples == pytest.approx(tone, abs=1e-4)


def test_the_other_signals_keep_in_step_with_the_true_rate(read, tone):
    recording = read(edf({"ECG": RAMP, "PCG": tone}, 2), true_rate_hz=16_000)
    assert (recording.duration_s, recording.side_channels["ecg"].duration_s) == (1, 1)


@pytest.mark.parametrize("bits", [16, 24])
def test_records_are_joined_across_blocks(read, tone, monkeypatch, bits):
    monkeypatch.setattr("hsaudio.formats.audio.signals.edf._BLOCK_BYTES", 9000)
    recording = read(edf({"PCG": tone}, 8, onsets_s=[*range(7), 9], bits=bits))
    assert recording.samples == pytest.approx(tone, abs=1e-4)
    assert "pauses at 7.0 s" in recording.warnings[0]
