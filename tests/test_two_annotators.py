"""Ann and Bo mark one folder on their own machines, and end with one set on which they agree."""

import csv
import json
import shutil
from contextlib import asynccontextmanager

import pytest

from tests.fake_sound import FakeSpeaker
from tests.rigs.app import ListUser

PEAKS = {"easy": 0.95, "extra": 0.9, "late": 0.7, "silent": 0, "swapped": 0.4}
BEAT = ["S1", "S2"]


class Annotator:
    """A person with a copy of the recordings, and a store that nobody else sees."""

    def __init__(self, name, recordings, hsaudio, app_for):
        self.name, self._hsaudio, self._app_for = name, hsaudio, app_for
        self.home = recordings.parent / name
        self.folder = shutil.copytree(recordings, self.home / "recordings")
        self._flags = ("--sessions", self.home / "store")

    def run(self, command, *words):
        ran = self._hsaudio(command, *words, *self._flags)
        assert ran.code == 0, ran.err
        return ran.out

    @asynccontextmanager
    async def at_list(self, order):
        words = (self.folder, "--sort", order, "--annotator", self.name, *self._flags)
        async with self._app_for(words, FakeSpeaker().player) as app:  # each app closes its own
            await (user := ListUser(app.app, app.pilot)).until_measured()
            yield user

    async def hand_over(self, user, name):
        """Export every row from the list."""
        await user.press("E")
        await user.type(str(self.home / name))
        await user.press("down", "right")
        await user.until(lambda: "[all 5]" in user.text)
        await user.press("enter")
        await user.until(lambda: len(exported(self.home / name)) == len(PEAKS))
        await user.settle()
        return self.home / name


async def on(user, name, *keys):
    """Work on the recording that the order has brought up."""
    await user.until_marked()
    assert user.bench.path.stem == name
    await user.press(*keys)


async def note_on_row(user, text):
    await user.press("e", "up")
    await user.type(text)
    await user.press("enter")


async def back_to_list(user):
    await user.press("escape")
    await user.until_measured()


def differences(user):
    return {row.path.stem: row.values["disagreement"] for row in user.app.screen.shown}


def exported(folder):
    return {path.stem: json.loads(path.read_bytes()) for path in folder.rglob("*.json")}


def marks_in(folder, *fields):
    return {
        name: [tuple(mark.get(field) or "" for field in fields) for mark in labels["marks"]]
        for name, labels in exported(folder).items()
    }


def states_in(folder):
    return {
        name: tuple(labels.get(field, "") for field in ("review", "annotator", "notes"))
        for name, labels in exported(folder).items()
    }


@pytest.fixture
def team(study, hsaudio, app_for):
    study.add(**PEAKS)
    (study.folder / "ward").mkdir()
    (study.folder / "late.wav").rename(study.folder / "ward" / "late.wav")
    return [Annotator(name, study.folder, hsaudio, app_for) for name in ("ann", "bo")]


async def ann_marks(ann):
    async with ann.at_list("doubt") as user:
        await note_on_row(user, "no sound")
        await user.press("enter")
        await on(user, "silent", "S")
        await on(user, "swapped", "W", "enter", "enter")
        await on(user, "late", "tab", "x", "tab", "tab", "t", *"harsh", "enter", "enter", "enter")
        await on(user, "extra", "enter")
        await back_to_list(user)
        await user.press("A", "enter")
        await user.until(lambda: "3 of 5 done, 1 unseen, 1 skipped" in user.text)
        return await ann.hand_over(user, "first")


async def bo_marks(bo):
    async with bo.at_list("doubt") as user:
        await note_on_row(user, "=probe off, [b]ask")
        await user.press("enter")
        await on(user, "silent", "S")
        await on(user, "swapped", "W", "tab", "tab", "i", "K", "i", "6", "enter", "enter")
        await on(user, "late", "end", "t", *"faint", "enter", "enter", "enter")
        await on(user, "extra", "tab", "tab", "K", "3", "enter")
        await on(user, "easy", "enter")
        await back_to_list(user)
        return await bo.hand_over(user, "first")


async def test_two_annotators_reach_one_set_and_nothing_is_lost(team, study):
    ann, bo = team
    anns_first, bos_first = await ann_marks(ann), await bo_marks(bo)

    ann.run("import", ann.folder, bos_first, "--layer", "bo")
    async with ann.at_list("disagreement") as user:
        assert differences(user) == {"late": 3, "extra": 1, "swapped": 1, "easy": 0, "silent": 0}
        await user.press("slash", *"probe", "enter")
        assert (user.names, "=probe off, [b]ask" in user.text) == (["silent"], True)
        await user.press("escape", "home", "enter")
        await on(user, "late", "g")
        for said, ruling in (
            ("Only bo has this S1", "T"),
            ('Only you have this note "harsh"', "O"),
            ('Only bo has this note "faint"', "T"),
        ):
            await user.until(lambda said=said: said in user.text)
            await user.press(ruling)
        await user.press("enter")
        await on(user, "extra", "g", "O", "enter")
        await on(user, "swapped", "g", "T", "enter")
        await back_to_list(user)
        assert set(differences(user).values()) == {0}
        agreed = await ann.hand_over(user, "agreed")

    bo.run("import", bo.folder, agreed, "--layer", "ann")
    async with bo.at_list("disagreement") as user:
        assert differences(user) == {"extra": 1, "late": 1, "easy": 0, "silent": 0, "swapped": 0}
        await user.press("home", "enter")
        await on(user, "extra", "g", "T", "enter")
        await on(user, "late", "g", "T", "enter")
        await back_to_list(user)
        bos_last = await bo.hand_over(user, "agreed")

    fields = ("start_s", "end_s", "label", "text")
    assert marks_in(agreed, *fields) == marks_in(bos_last, *fields)
    signed = marks_in(agreed, "label", "text", "annotator")
    sounds = {
        name: [mark[0] for mark in marks if mark[0] in BEAT] for name, marks in signed.items()
    }
    assert sounds == dict.fromkeys(("easy", "extra", "late"), BEAT * 4) | {
        "swapped": BEAT[::-1] * 4,
        "silent": [],
    }
    assert {
        (name, *mark)
        for name, marks in signed.items()
        for mark in marks
        if mark[0] not in BEAT or mark[2] != "ann"
    } == {
        ("late", "S1", "", "bo"),
        ("late", "note", "harsh", "ann"),
        ("late", "note", "faint", "bo"),
        ("swapped", "murmur", "", "bo"),
    }
    assert states_in(agreed) == states_in(anns_first)
    assert states_in(agreed) == dict.fromkeys(PEAKS, ("done", "ann", "")) | {
        "easy": ("unseen", "ann", ""),
        "silent": ("skipped", "ann", "no sound"),
    }
    assert states_in(bos_last) == dict.fromkeys(PEAKS, ("done", "bo", "")) | {
        "silent": ("skipped", "bo", "=probe off, [b]ask")
    }

    # What was overruled, Bo's S3, is still in his layer, with all else that he handed over.
    ann.run("export", ann.folder, "--layer", "bo", "--format", "json", "-o", ann.home / "layer")
    every_field = (*fields, "confidence", "source", "annotator")
    assert marks_in(ann.home / "layer", *every_field) == marks_in(bos_first, *every_field)
    assert states_in(ann.home / "layer") == states_in(bos_first)
    assert ("S3",) in marks_in(ann.home / "layer", "label")["extra"]
    scores = csv.DictReader(ann.run("score", agreed, bos_last, "--format", "csv").splitlines())
    assert {float(row["f1"]) for row in scores if row["f1"]} == {1}
    for person in team:
        files = {path.name: path.read_bytes() for path in person.folder.rglob("*.*")}
        assert files == {path.name: path.read_bytes() for path in study.folder.rglob("*.*")}
