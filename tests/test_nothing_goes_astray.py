"""Two annotators mark and move recordings at random, and each action is killed at every step.

A mark's text names its sound and its author, so one that goes astray gives itself away.
"""

import os
import random
import shutil
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from hsaudio import Mark, Recording
from hsaudio.formats.audio import write_wav
from hsaudio.formats.labels import label_sources
from hsaudio.model.layers import Edit
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Proposal
from hsaudio.store.takes import rename_take, restore_take, trash_take
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.annotating.bulk import accept_unseen
from hsaudio.workspace.annotating.exporting import named_layer
from hsaudio.workspace.annotating.importing import NoMarksError, import_labels
from hsaudio.workspace.annotating.matching import match_labels
from hsaudio.workspace.exporting.marks import save_all_marks, targets_in
from hsaudio.workspace.workspace import Outcome, Setup, Workspace
from tests.rigs.crashes import killed_at

PEOPLE, NAMES, STEPS = ("ann", "bo"), "abc", 28
ACTIONS = ("mark", "mark_in_an_open_app", "rename", "move", "copy", "trash", "restore", "hand_over")


@dataclass(eq=False)
class File:
    """`seen` holds every mark that this file has ever shown, by layer."""

    path: Path
    sound: int
    seen: dict


class Study:
    """Two sessions and a loose folder, in which files of one length reuse three names."""

    def __init__(self, top, seed):
        self.top, self.random, self.serial = top, random.Random(seed), count()
        self.workspaces = {who: Workspace(Setup(top / "store", annotator=who)) for who in PEOPLE}
        self.library = self.workspaces["ann"].library
        self.places = [self.library.create(SessionInfo(name=name)).folder for name in "12"]
        self.places.append(top / "loose")
        self.places[-1].mkdir()
        self.files, self.sounds, self.saved = [], {}, set()
        for sound, place in enumerate(self.places):
            write_wav(path := place / "a.wav", Recording(np.full(1000, sound / 9), 1000))
            path.with_suffix(".tsv").write_text(f"{sound}")
            self.sounds[path.read_bytes()] = sound
            self.files.append(File(path, sound, {}))
        self.open_apps = [
            (each.sound, who, self.opened(each, who)) for each in self.files for who in PEOPLE
        ]

    def opened(self, file, who):
        return Annotation.of(self.workspaces[who].library, file.path)

    def free_path(self, file):
        """Return a free name in a place that does not hold this sound yet."""
        taken = {each.path.parent for each in self.files if each.sound == file.sound}
        paths = [
            place / f"{name}.wav" for place in self.places if place not in taken for name in NAMES
        ]
        free = [path for path in paths if not path.exists()]
        return self.random.choice(free) if free else None

    def new_mark(self, sound, who):
        serial = next(self.serial)
        return Mark(serial / 100, serial / 100, "note", text=f"{sound} {who} {serial}")

    def next_action(self, done):
        """Return an action that is possible now, the rarer ones first."""
        for name in sorted(ACTIONS, key=lambda name: done[name] + 2 * self.random.random()):
            for file in self.random.sample(self.files, len(self.files)):
                if act := getattr(self, name)(file, self.random.choice(PEOPLE)):
                    return name, act
        raise AssertionError

    # Each action returns what it does, which may be run many times, or nothing if it cannot act.

    def mark(self, file, who):
        mark = self.new_mark(file.sound, who)
        return lambda: self.save(self.opened(file, who), mark)

    def mark_in_an_open_app(self, *_):
        sound, who, app = self.random.choice(self.open_apps)
        mark = self.new_mark(sound, who)
        return lambda: self.save(Annotation(app.sidecar, who), mark)

    def save(self, annotation, mark):
        annotation.apply(Edit(frozenset([mark])))
        assert annotation.save_error is None
        self.saved.add(mark.text)

    def rename(self, file, _):
        target = file.path.with_stem(self.random.choice(NAMES))
        session = Session.at(file.path.parent)
        if session and not any(target.parent.glob(f"{target.stem}.*")):
            return lambda: rename_take(session, file.path, target.stem)
        return None

    def move(self, file, _):
        if target := self.free_path(file):
            return lambda: [each.rename(target.with_suffix(each.suffix)) for each in both(file)]
        return None

    def copy(self, file, _):
        if target := self.free_path(file):
            for each in both(file):
                shutil.copy(each, target.with_suffix(each.suffix))
            self.files.append(File(target, file.sound, {}))
            return lambda: None
        return None

    def trash(self, file, _):
        if file.path.parent in self.places[:2]:
            return lambda: trash_take(self.library, Session(file.path.parent), file.path)
        return None

    def restore(self, file, _):
        target = self.free_path(file)
        if ".trash" in file.path.parts and target and Session.at(target.parent):
            return lambda: restore_take(self.library, file.path, Session(target.parent))
        return None

    def hand_over(self, _, who):
        """Export two recordings, and import the folder against all of them."""
        workspace, out = self.workspaces[who], self.top / f"out-{next(self.serial)}"
        paths = [file.path for file in self.files]
        chosen = [
            file.path for file in {f.sound: f for f in self.random.sample(self.files, 2)}.values()
        ]

        def act():
            out.mkdir()
            save_all_marks(workspace, targets_in(out, chosen, "json"), ())
            pairs = match_labels(paths, self.top, label_sources(out)[0])
            assert pairs.keys() >= set(chosen)
            for path in chosen:
                with suppress(NoMarksError):
                    import_labels(workspace, path, pairs[path], layer=f"{who}-{out.name}")

        return act

    def check(self):
        """Return the files as they are now, having looked at each as the next start would."""
        on_disk = {
            path: self.sounds[path.read_bytes()]
            for path in self.top.rglob("*.wav")
            if path.is_file()
        }
        assert Counter(on_disk.values()) == Counter(file.sound for file in self.files)
        stayed = {file.path for file in self.files if on_disk.get(file.path) == file.sound}
        files = []
        for file in self.files:
            (path,) = [file.path] if file.path in stayed else on_disk.keys() - stayed
            assert path.with_suffix(".tsv").read_text() == f"{file.sound}"
            files.append(File(path, file.sound, self.layers(path)))
            for layer, marks in files[-1].seen.items():
                who = layer.partition("-")[0]
                assert {(m.text.rpartition(" ")[0], m.annotator) for m in marks} <= {
                    (f"{file.sound} {who}", who)
                }
            for layer, marks in file.seen.items():
                assert marks <= files[-1].seen[layer]
        assert self.saved <= {
            m.text for file in files for marks in file.seen.values() for m in marks
        }
        return files

    def layers(self, path):
        sidecars = {who: each.library.sidecar(path) for who, each in self.workspaces.items()}
        own = {
            who: set(sidecar.manual.read(pytest.fail).marks) for who, sidecar in sidecars.items()
        }
        record = sidecars["ann"]
        return own | {name: set(named_layer(record, name).marks) for name in record.layer_names()}


def both(file):
    return file.path, file.path.with_suffix(".tsv")


def every_crash(top, act):
    """Yield after each way in which `act` can be cut short, and last after it has run whole."""
    before = shutil.copytree(top, top.with_name("before"))
    try:
        for operation in count():
            with killed_at(operation) as refused:
                act()
            yield
            if not refused:
                return
            shutil.rmtree(top)
            shutil.copytree(before, top)
    finally:
        shutil.rmtree(before)


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr(Workspace, "proposal", lambda *_: Outcome(Proposal("none")))


@pytest.mark.parametrize("seed", range(3))
def test_no_mark_is_lost_misattributed_or_on_another_sound(tmp_path, seed):
    study, done, crashes = Study(tmp_path / "study", seed), Counter(), 0
    for _ in range(STEPS):
        name, act = study.next_action(done)
        done[name] += 1
        if name == "move":  # another program does that, so the crash is in whoever looks next
            act()
            act = study.check
        elif name == "copy":
            act = study.check
        go_on_from = study.random.randrange(30)
        for operation, _ in enumerate(tries := every_crash(study.top, act)):
            files, crashes = study.check(), crashes + 1
            if operation == go_on_from:  # the study goes on from this wreck
                tries.close()
        study.files = files
    assert (done.keys(), crashes > 100) == (set(ACTIONS), True)


def test_a_crash_while_accepting_in_bulk_signs_nothing_that_is_not_marked_unseen(
    tmp_path, wav, normal, monkeypatch
):
    monkeypatch.setattr(Workspace, "proposal", lambda *_: Outcome(Proposal("m", {}, normal.marks)))
    (store := tmp_path / "store").mkdir()
    workspace, states = Workspace(Setup(store, annotator="ann")), set()
    for _ in every_crash(store, lambda: accept_unseen(workspace, wav)):
        left = Annotation.of(workspace.library, wav)
        states.add((left.details.review, bool(left.manual.marks)))
        accept_unseen(workspace, wav)
        assert len(Annotation.of(workspace.library, wav).manual.marks) == len(normal.marks)
    assert states == {("new", False), ("unseen", False), ("unseen", True)}
