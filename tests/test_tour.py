"""Each section of the tour, done as it is written: its commands, and its tables of keys."""

import csv
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import soundfile
from textual.keys import key_to_character

from hsaudio.tui.bench.commands.catalogue import COMMANDS
from hsaudio.workspace.workspace import Workspace
from tests.rigs.processes import HSAUDIO

ROOT = Path(__file__).parents[1]
OPENING, LISTENER, ANNOTATOR, RESEARCHER = (
    (ROOT / "docs/tour.md").read_text(encoding="utf-8").split("\n## ")
)
KEY_OF = {key_to_character(key): key for each in COMMANDS.values() for key in each.keys.split(",")}


def commands(section):
    blocks = re.findall(r"```sh\n(.*?)```", section, re.DOTALL)
    return [shlex.split(line)[1:] for block in blocks for line in block.splitlines()]


def keys(section):
    return [KEY_OF.get(key, key) for key in re.findall(r"^\| `(.+?)` \|", section, re.MULTILINE)]


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    ((_, source, target),) = commands(OPENING)
    monkeypatch.chdir(tmp_path)
    return shutil.copytree(ROOT / source, tmp_path / target)


async def test_the_listener(hsaudio, app_for, speaker):
    opening, clip = commands(LISTENER)
    heard = []
    async with app_for(opening) as app:
        await app.until_marked()
        for key in keys(LISTENER):
            await app.press(key)
            await app.until(lambda: app.bench.hearing.heard == app.bench.hearing.wanted)
            heard.append(app.bench.hearing.heard.name)
        assert speaker.player.playing
    assert heard == ["original", "denoised", "denoised", "removed", "original"]
    assert hsaudio(*clip).code == 0
    assert soundfile.info("beat.wav").duration == pytest.approx(3 * 2 * 60 / 72, rel=0.15)


async def test_the_annotator(hsaudio, app_for, example):
    opening, export, score = commands(ANNOTATOR)
    async with app_for(opening) as app:
        await app.until(lambda: "aortic" in app.text)
        for key in keys(ANNOTATOR):
            await app.press(key)
            await app.until_marked()
    records = map(Workspace().library.sidecar, example.glob("*.wav"))
    assert [record.details.read().review for record in records].count("done") == 1
    assert hsaudio(*export).code == 0
    assert [path.suffix for path in Path("marks").iterdir()] == [".TextGrid"] * 2
    scored = hsaudio(*score)
    assert scored.code == 0
    assert "mitral" in scored.out


def test_the_researcher(start_sshd, example):
    server = start_sshd()
    shutil.move(example, server.home)
    # sshd starts in the account's real home, whatever HOME says.
    remote = f"cd {shlex.quote(str(server.home))} && {shlex.join(HSAUDIO)}"
    login = [*server.login(), "--remote-command", remote]
    plot, *_ = [
        subprocess.check_output([*HSAUDIO, ssh, *login, *rest], stdin=subprocess.DEVNULL, text=True)
        for ssh, _host, *rest in commands(RESEARCHER)
    ]
    assert "Hz" in plot
    assert "mitral" in (server.home / "chest.html").read_text(encoding="utf-8").lower()
    with (server.home / "beats.csv").open(encoding="utf-8") as file:
        assert {Path(row["recording"]).stem for row in csv.DictReader(file)} == {"aortic", "mitral"}
