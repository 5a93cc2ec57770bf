import re
import shutil
import threading
from contextlib import asynccontextmanager

import numpy as np
import pytest

from hsaudio.audio.devices.portaudio import Device
from hsaudio.dsp import resample
from hsaudio.formats.audio import read_audio
from hsaudio.model import HsaudioError
from hsaudio.store.session import Session, SessionInfo
from hsaudio.synthetic import Heart, synthesize
from hsaudio.tui.lists.work_list import WorkListScreen
from hsaudio.tui.recorder import RecordScreen
from hsaudio.tui.recorder.monitor import _sweep
from tests.fake_sound import FakeMicrophone
from tests.rigs.app import running_app
from tests.rigs.burst import burst

SOUND = np.random.default_rng(0).uniform(-0.25, 0.25, 8000)


class Clinic:
    def __init__(self, session):
        self.session, self.microphones = session, []
        self.channels = 1
        self.may_open = threading.Event()

    def plug_in(self, _workspace, device):
        self.may_open.wait(60)
        if device == "broken, ALSA":
            raise HsaudioError("'broken' will not open")
        self.microphones.append(FakeMicrophone(device or "built in, ALSA", channels=self.channels))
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
        return {path.name: self.session.sidecar(path).details.read() for path in paths}


@pytest.fixture
def open_clinic(tmp_path):
    @asynccontextmanager
    async def opened(*keys_while_opening, player=None, channels=1):
        clinic = Clinic(Session.create(tmp_path / "session", SessionInfo(name="[/b] \x1b[2J")))
        clinic.channels = channels
        async with running_app(session=clinic.session, player=player) as clinic.driver:
            app = clinic.driver.app
            await app.push_screen(RecordScreen(app.services, clinic.session, clinic.plug_in))
            await clinic.driver.press(*keys_while_opening)
            clinic.may_open.set()
            await clinic.see("built in, ALSA")
            yield clinic
        assert all(microphone.recorder.gone for microphone in clinic.microphones)

    return opened


async def test_headphones_are_off_at_first_and_warn_of_feedback(open_clinic, speaker):
    async with open_clinic(player=speaker.player) as clinic:
        output = speaker.sink.output
        await clinic.driver.press("h")
        await clinic.see("feeds back")
        clinic.say(SOUND[:800])
        await clinic.driver.press("h")
        await clinic.see("Listening on fake speaker")
        assert output.end == 0
        await clinic.record(SOUND[800:1600])
        await clinic.driver.until(lambda: output.end)
        np.testing.assert_allclose(np.trim_zeros(speaker.hear(0.3)), SOUND[800:1600], atol=1e-6)
        await clinic.driver.press("enter")  # the take opens, and must be heard alone
        assert clinic.microphones[0].recorder.pass_on is None


async def test_two_keys_a_site_lead_round_the_chest(open_clinic):
    async with open_clinic() as clinic:
        assert "Record into [/b]" in clinic.driver.text
        for site in ("aortic", "pulmonary", "tricuspid", "mitral"):
            await clinic.see(f"▶ {site}")
            await clinic.record(SOUND)
            assert clinic.details()[f"{site}.wav"].site == site
        await clinic.see("All four sites are recorded")
    np.testing.assert_allclose(
        read_audio(clinic.session.audio_paths()[0]).samples, SOUND, atol=1e-6
    )


async def test_level_clipping_silence_and_heart_rate_are_shown(open_clinic, normal):
    async with open_clinic() as clinic:
        clinic.say(SOUND)
        await clinic.see("-12 dB")
        clinic.say(np.zeros(8000))
        await clinic.see("exact silence")
        await clinic.record(8 * SOUND)
        await clinic.see("CLIPPING")
        await clinic.see("the sound clips")
        assert "▶ aortic" in clinic.driver.text
        assert "Still at aortic, for another try" in " ".join(clinic.driver.text.split())
        clinic.say(resample(normal.recording.samples, 4000, 8000))
        await clinic.driver.until(lambda: re.search(" 7[0-4] bpm", clinic.driver.text))


@pytest.mark.parametrize("key", ["escape", "q"])
async def test_leaving_during_a_take_ends_it_well(open_clinic, key):
    async with open_clinic() as clinic:
        await clinic.driver.press("down", "space", "down", "d")
        clinic.say(SOUND)
        await clinic.see("REC 00:01")
        await clinic.driver.press(key)
        if key == "escape":
            await clinic.see("pulmonary.wav")
    assert not clinic.details()["pulmonary.wav"].interrupted


async def test_an_unplugged_device_keeps_the_take_and_another_can_be_picked(
    open_clinic, monkeypatch
):
    devices = [Device(0, name, "ALSA", 1, 8000, is_default=False) for name in ("broken", "[usb]")]
    monkeypatch.setattr("hsaudio.tui.recorder.screen.current_devices", lambda _: devices)
    async with open_clinic() as clinic:
        await clinic.driver.press("space")
        clinic.say(SOUND)
        clinic.microphones[0].unplug()
        await clinic.see("interrupted after 1.0 s")
        await clinic.see("no device")
        for keys, result in ((["enter"], "will not open"), (["down", "enter"], "[usb], ALSA · 8")):
            await clinic.driver.press("d")
            await clinic.see("Record from")
            await clinic.driver.press(*keys)
            await clinic.see(result)
        await clinic.record(SOUND)
    details = clinic.details()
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


async def test_enter_twice_in_the_device_picker_closes_only_the_picker(open_clinic, monkeypatch):
    monkeypatch.setattr("hsaudio.tui.recorder.screen.current_devices", lambda _: [])
    async with open_clinic() as clinic:
        await clinic.driver.press("d")
        await clinic.see("Record from")
        burst(clinic.driver.app, "enter", "enter")
        await clinic.driver.until(lambda: "Record from" not in clinic.driver.text)
        assert "Record into" in clinic.driver.text


async def test_a_session_that_has_gone_gets_a_message(open_clinic):
    async with open_clinic() as clinic:
        await clinic.record(SOUND)
        shutil.rmtree(clinic.session.folder)
        await clinic.driver.press("enter")
        await clinic.see("aortic.wav is no longer there")
        await clinic.driver.press("escape", "r")
        assert "Record into" not in clinic.driver.text
        assert "No such file" in clinic.driver.told


async def test_space_while_the_device_opens_starts_a_take_that_x_can_discard(open_clinic):
    async with open_clinic("space") as clinic:
        await clinic.see("REC 00:00")
        clinic.say(SOUND)
        await clinic.driver.press("space")
        await clinic.see("▶ pulmonary")
        await clinic.driver.press("x")
        await clinic.see("▶ aortic")
        (trashed,) = clinic.driver.app.services.workspace.library.trashed()
    assert (clinic.details(), [path.name for path in trashed.audio_paths()]) == ({}, ["aortic.wav"])


async def test_the_setup_chooses_channels_and_tags_and_a_device_keeps_its_channels(open_clinic):
    async with open_clinic(channels=2) as clinic:
        clinic.say(np.c_[SOUND, SOUND / 4])
        await clinic.see("showing channel 1, keeping all (s chooses)")
        await clinic.driver.press("s", "right", "right", "down", "down", "left")
        await clinic.driver.press("down", "down", "left", "down", "left", "enter")
        await clinic.see("need a channel each")
        await clinic.driver.press("left", "enter")
        await clinic.see("sound on channel 2 · ECG on 1 · supine · bell")
        await clinic.record(np.c_[SOUND, SOUND / 4])
        (path,) = clinic.session.audio_paths()
        tags = clinic.driver.app.services.workspace.tags(path)
    assert {name: tag.value for name, tag in tags.items()} == {
        "posture": "supine",
        "chest_piece": "bell",
    }
    recording = read_audio(path)
    np.testing.assert_allclose(recording.samples, SOUND / 4, atol=1e-6)
    np.testing.assert_allclose(recording.side_channels["ecg"].samples, SOUND, atol=1e-6)
    async with open_clinic(channels=2) as clinic:
        await clinic.see("sound on channel 2 · ECG on 1")


@pytest.mark.parametrize("stops_itself", [False, True])
async def test_audible_beats_are_counted_until_there_are_enough(
    open_clinic, monkeypatch, stops_itself
):
    monkeypatch.setattr("hsaudio.workspace.sessions.live_beats.ENOUGH_BEATS", 8)
    heart = resample(synthesize(Heart(), 12).recording.samples, 4000, 8000)
    async with open_clinic() as clinic:
        await clinic.driver.press("s", *["down"] * 3, *["right"] * stops_itself, "enter")
        await clinic.see("not recording")
        await clinic.driver.press("space")
        clinic.say(heart[:48_000])
        await clinic.driver.until(lambda: re.search(r" [45]/\d+ beats", clinic.driver.text))
        clinic.say(heart[48_000:])
        await clinic.see("Saved aortic.wav, 12.0 s" if stops_itself else "That is enough beats")
        assert ("REC" in clinic.driver.text) != stops_itself


async def test_r_on_the_list_of_sessions_records_into_a_new_one(no_devices):
    async with running_app() as driver:
        await driver.press("r", "escape")
        await driver.until(lambda: "No sessions yet" in driver.text)
        await driver.press("r", *"ward7", "enter")
        await driver.until(lambda: "Record into ward7" in driver.text)
        await driver.press("escape")
        await driver.until(lambda: isinstance(driver.app.screen, WorkListScreen))
