import re
import shutil
from contextlib import asynccontextmanager

import numpy as np
import pytest

from hsaudio.audio.devices.portaudio import Device
from hsaudio.dsp import resample
from hsaudio.formats.audio import read_audio
from hsaudio.model import HsaudioError
from hsaudio.store.session import Session, SessionInfo
from hsaudio.tui.recorder import RecordScreen
from hsaudio.tui.recorder.monitor import _sweep
from tests.fake_sound import FakeMicrophone
from tests.rigs.app import running_app
from tests.rigs.burst import burst

SOUND = np.random.default_rng(0).uniform(-0.25, 0.25, 8000)


class Bench:
    def __init__(self, session):
        self.session, self.microphones = session, []

    def plug_in(self, _workspace, device):
        if device == "broken, ALSA":
            raise HsaudioError("'broken' will not open")
        self.microphones.append(FakeMicrophone(device or "built in, ALSA"))
        return self.microphones[-1].recorder

    def say(self, samples):
        self.microphones[-1].say(samples)

    async def see(self, text):
        await self.driver.until(lambda: text in self.driver.text)

    async def record(self, samples):
        await self.driver.press("space")
        self.say(samples)
        await self.driver.press("space")

    def details(self):
        paths = self.session.audio_paths()
        return {path.name: self.session.record(path).details.read() for path in paths}


@pytest.fixture
def open_bench(tmp_path):
    @asynccontextmanager
    async def opened():
        bench = Bench(Session.create(tmp_path / "session", SessionInfo(name="[/b] \x1b[2J")))
        async with running_app(session=bench.session) as bench.driver:
            await bench.driver.app.push_screen(RecordScreen(bench.session, bench.plug_in))
            await bench.see("built in, ALSA")
            yield bench
        assert all(microphone.recorder.gone for microphone in bench.microphones)

    return opened


async def test_two_keys_a_site_lead_round_the_chest(open_bench):
    async with open_bench() as bench:
        assert "Record into [/b]" in bench.driver.text
        for site in ("aortic", "pulmonary", "tricuspid", "mitral"):
            await bench.see(f"▶ {site}")
            await bench.record(SOUND)
            assert bench.details()[f"{site}.wav"].site == site
        await bench.see("All four sites are recorded")
    np.testing.assert_allclose(read_audio(bench.session.audio_paths()[0]).samples, SOUND, atol=1e-6)


async def test_level_clipping_silence_and_heart_rate_are_shown(open_bench, normal):
    async with open_bench() as bench:
        bench.say(SOUND)
        await bench.see("-12 dB")
        bench.say(np.zeros(8000))
        await bench.see("exact silence")
        await bench.record(8 * SOUND)
        await bench.see("CLIPPING")
        await bench.see("the sound clips")
        assert "▶ aortic" in bench.driver.text
        bench.say(resample(normal.recording.samples, 4000, 8000))
        await bench.driver.until(lambda: re.search(" 7[0-4] bpm", bench.driver.text))


@pytest.mark.parametrize("key", ["escape", "q"])
async def test_leaving_during_a_take_ends_it_well(open_bench, key):
    async with open_bench() as bench:
        await bench.driver.press("down", "space", "down", "d")
        bench.say(SOUND)
        await bench.see("REC 00:01")
        await bench.driver.press(key)
        if key == "escape":
            await bench.see("pulmonary.wav")
    assert not bench.details()["pulmonary.wav"].interrupted


async def test_an_unplugged_device_keeps_the_take_and_another_can_be_picked(
    open_bench, monkeypatch
):
    devices = [Device(0, name, "ALSA", 1, 8000, is_default=False) for name in ("broken", "[usb]")]
    monkeypatch.setattr("hsaudio.tui.recorder.screen.current_devices", lambda _: devices)
    async with open_bench() as bench:
        await bench.driver.press("space")
        bench.say(SOUND)
        bench.microphones[0].unplug()
        await bench.see("interrupted after 1.0 s")
        await bench.see("no device")
        for keys, result in ((["enter"], "will not open"), (["down", "enter"], "[usb], ALSA · 8")):
            await bench.driver.press("d")
            await bench.see("Record from")
            await bench.driver.press(*keys)
            await bench.see(result)
        await bench.record(SOUND)
    details = bench.details()
    assert (details["aortic.wav"].interrupted, details["aortic-2.wav"].interrupted) == (True, False)
    assert details["aortic-2.wav"].device == "[usb], ALSA"


@pytest.mark.parametrize("columns", [2, 156, 316, 1000])
@pytest.mark.parametrize("total", [0, 7, 5000, 123_457])
def test_the_sweep_keeps_a_one_sample_peak(columns, total):
    recent = np.zeros(min(total, 24_000))
    recent[-300:-299] = 1
    lows, highs = _sweep(recent, total, columns)
    assert len(lows) == len(highs) == columns
    assert np.count_nonzero(highs == 1) == (total > 300 and columns > 2)


async def test_enter_twice_in_the_device_picker_closes_only_the_picker(open_bench, monkeypatch):
    monkeypatch.setattr("hsaudio.tui.recorder.screen.current_devices", lambda _: [])
    async with open_bench() as bench:
        await bench.driver.press("d")
        await bench.see("Record from")
        burst(bench.driver.app, "enter", "enter")
        await bench.driver.until(lambda: "Record from" not in bench.driver.text)
        assert "Record into" in bench.driver.text


async def test_a_session_that_has_gone_gets_a_message(open_bench):
    async with open_bench() as bench:
        await bench.record(SOUND)
        shutil.rmtree(bench.session.folder)
        await bench.driver.press("enter")
        await bench.see("aortic.wav is no longer there")
        await bench.driver.press("escape", "r")
        assert "Record into" not in bench.driver.text
        assert "No such file" in bench.driver.told
