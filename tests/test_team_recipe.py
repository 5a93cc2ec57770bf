"""The guide to annotating as a team, done as it is written."""

import csv
import json
import re
import shlex
from pathlib import Path

from hsaudio.formats.audio import write_wav
from hsaudio.workspace.workspace import Workspace
from tests.fake_sound import FakeSpeaker
from tests.rigs.app import go_to

GUIDE = (Path(__file__).parents[1] / "docs/guide/team.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL))


async def test_from_an_untouched_folder_to_a_data_set(
    hsaudio, app_for, configure, normal, tmp_path, monkeypatch
):
    async def work(words, *keys):
        async with app_for(words, FakeSpeaker().player) as app:
            await app.until(lambda: "chest" in app.text)
            await app.press("enter")
            await app.until(lambda: app.document and app.document.assessment)
            for key in keys:
                await (go_to(app, key) if key == "impression" else app.press(key))
            await app.press("enter")

    monkeypatch.chdir(tmp_path)
    Path("sound").mkdir()
    write_wav(Path("sound/chest.wav"), normal.recording)
    configure(blocks("toml"))
    commands = (shlex.split(line, comments=True)[1:] for line in blocks("sh").splitlines())
    ann, bo, hand_over, take_in, score, reconcile, publish = commands

    await work(ann, "number_sign", "enter")
    await work(bo, "j", "1", "j", "2", "3", "number_sign", "impression", "left", "enter")
    assert [hsaudio(*words).code for words in (hand_over, take_in)] == [0, 0]
    before = hsaudio(*score).out
    await work(reconcile, "home", "i", "end", "O", "number_sign", "impression", "left", "enter")
    assert (hsaudio(*publish).code, hsaudio(*score).out) == (0, before)

    (row,) = csv.DictReader(Path("published/manifest.csv").read_text().splitlines())
    assert (row["review"], row["marks"], row["impression"]) == ("done", "24", "refer")
    assert json.loads(Path("from-bo/chest.json").read_bytes())["blind"]
    assert Workspace().library.sidecar(Path("sound/chest.wav")).auto.read().model
    assert [path.name for path in Path("sound").iterdir()] == ["chest.wav"]
