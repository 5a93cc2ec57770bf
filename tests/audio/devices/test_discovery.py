"""The player on a real device, which comes and goes."""

from contextlib import closing

import pytest

from hsaudio.audio.player import Player
from hsaudio.model import HsaudioError
from hsaudio.workspace.sessions.capture import open_input
from hsaudio.workspace.workspace import Workspace
from tests.rigs.loopback import match
from tests.rigs.processes import wait_until


def test_playback_pauses_without_its_device_and_goes_on_once_it_is_back(loopback, rumble):
    _, recording = rumble
    with closing(Player()) as player:
        player.connect()
        player.select(recording, recording)
        player.play(5)
        wait_until(lambda: player.position_s > 5.3)
        loopback.unplug()
        wait_until(lambda: not player.playing)
        assert "has gone" in player.take_problem()
        assert 5.2 < player.position_s < 15

        loopback.plug_in()
        ear = loopback.listen()
        player.play(player.position_s)
        assert match(ear.hear(1.5), recording) > 0.99


def test_the_input_device_is_remembered_by_name(loopback):
    opened = []
    for wanted in (None, "PULSE", None):
        with closing(open_input(Workspace(), wanted)) as recorder:
            opened.append(recorder.opened.device)
    assert opened == ["default, ALSA", "pulse, ALSA", "pulse, ALSA"]


def test_over_ssh_the_microphone_is_said_to_be_the_servers(no_devices, monkeypatch):
    monkeypatch.setenv("SSH_CONNECTION", "127.0.0.1 50000 127.0.0.1 22")
    with pytest.raises(HsaudioError, match="on the server"):
        open_input(Workspace(), "no such device")
