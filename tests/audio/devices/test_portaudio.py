"""Devices that no loopback imitates: fussy ones, those that come later, and those of Windows."""

import sys
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from hsaudio.audio.devices.portaudio import DeviceSink, DeviceSource, NoDeviceError
from hsaudio.audio.playback.feeder import Feeder
from hsaudio.audio.player import Player
from tests.rigs.processes import wait_until


class PortAudioError(Exception):
    pass


def device(name, api=0):
    channels = {"max_input_channels": 1, "max_output_channels": 2}
    return {"name": name, "hostapi": api, "default_samplerate": 96_000.0, **channels}


@pytest.fixture
def card(monkeypatch):
    """It claims 96 kHz, and opens only at its `rates_hz`."""
    card = SimpleNamespace(rates_hz=[16_000], callback=None, busy=[])

    def open_stream(samplerate, callback, device, **_):
        if samplerate not in card.rates_hz or device in card.busy:
            raise PortAudioError("Invalid sample rate", -9997)
        card.callback = callback
        return Mock(latency=0.05)

    card.library = library = Mock(PortAudioError=PortAudioError)
    library.RawInputStream = library.RawOutputStream = open_stream
    library.default.device = (0, 0)
    library.query_hostapis.return_value = [{"name": "ALSA"}]
    library.query_devices.return_value = [device("card")]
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


@pytest.mark.parametrize(("named", "route"), [(None, "headphones"), ("card", "card")])
def test_playback_starts_on_headphones_plugged_in_since(card, normal, named, route):
    def restart():
        card.library.query_devices.return_value = [device("card"), device("headphones")]
        card.library.default.device = (0, 1)

    feeder = Feeder(lambda: DeviceSink(named))
    card.library._initialize = restart
    with closing(Player(transport=feeder)) as player:
        player.select(normal.recording, normal.recording)
        player.play(0)
        wait_until(lambda: feeder.settled)
        assert player.route == route


def test_windows_uses_wasapi_unless_it_refuses(card):
    card.library.query_devices.return_value = [device("USB"), device("HDMI", 1), device("USB", 1)]
    wasapi = {"name": "Windows WASAPI", "default_input_device": 2, "default_output_device": 2}
    card.library.query_hostapis.return_value = [{"name": "MME"}, wasapi]
    assert DeviceSink(None).device.index == DeviceSource("usb", print).device.index == 2
    card.library.WasapiSettings.assert_called_with(auto_convert=True)
    card.busy.append(2)
    assert DeviceSink(None).device.host_api == "MME"
