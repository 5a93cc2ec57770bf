"""Devices that no loopback imitates: one that refuses rates, and one that runs dry."""

import sys
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from hsaudio.audio.devices.portaudio import DeviceSink, DeviceSource, NoDeviceError


class PortAudioError(Exception):
    pass


@pytest.fixture
def card(monkeypatch):
    """It claims 96 kHz, and opens only at its `rates_hz`."""
    card = SimpleNamespace(rates_hz=[16_000], callback=None)

    def open_stream(samplerate, callback, **_):
        if samplerate not in card.rates_hz:
            raise PortAudioError("Invalid sample rate", -9997)
        card.callback = callback
        return Mock(latency=0.05)

    channels = {"max_input_channels": 1, "max_output_channels": 2}
    library = Mock(PortAudioError=PortAudioError)
    library.RawInputStream = library.RawOutputStream = open_stream
    library.default.device = (0, 0)
    library.query_hostapis.return_value = {"name": "ALSA"}
    library.query_devices.return_value = [
        {"name": "card", "hostapi": 0, "default_samplerate": 96_000.0, **channels}
    ]
    monkeypatch.setitem(sys.modules, "sounddevice", library)
    return card


def test_a_device_is_opened_at_a_rate_that_it_accepts(card):
    assert DeviceSource(None, print).rate_hz == DeviceSink(None).output.rate_hz == 16_000
    card.rates_hz.clear()
    with pytest.raises(NoDeviceError, match=r"'card' will not open \(Invalid sample rate\)"):
        DeviceSink(None)


def test_an_underflow_and_a_tape_that_runs_out_each_count_as_a_dropout(card):
    def pull(*, underflow):
        block, times = bytearray(80 * 2 * 4), Mock(outputBufferDacTime=0, currentTime=0)
        card.callback(block, 80, times, Mock(output_underflow=underflow))
        return np.frombuffer(block, np.float32).sum(), output.dropouts

    output = DeviceSink(None).output
    output.write(0, np.ones(200), last=False)
    pulled = [pull(underflow=underflow) for underflow in (False, True, False, False)]
    assert pulled == [(160, 0), (160, 1), (80, 2), (0, 2)]
