"""A data set for another lab: the sound, its labels, a manifest and a card, in one folder."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hsaudio.formats.atomic import draft_in, move, write_text
from hsaudio.formats.audio import Channels, is_audio_name, read_audio, write_wav
from hsaudio.formats.files import counted
from hsaudio.formats.labels import Handover, format_labels, label_suffix
from hsaudio.formats.sheets import csv_text
from hsaudio.model import InputError, Recording
from hsaudio.store.sounds import file_sha256, sha256
from hsaudio.workspace.annotating.exporting import read_layer
from hsaudio.workspace.provenance import Provenance, rest_of_record
from hsaudio.workspace.studies.copies import copies_among
from hsaudio.workspace.studies.data_card import Entry, data_card
from hsaudio.workspace.studies.subjects import CARD, MANIFEST, PROVENANCE
from hsaudio.workspace.workspace import Outcome, Workspace

_RECORDINGS = "recordings"
_HELD_OUT_SHARE = 0.15
_COLUMNS = (
    *("recording", "labels", "subject", "site", "split", "annotator", "review", "blind"),
    *("marks", "unchecked_marks", "duration_s", "rate_hz", "sha256"),
)


@dataclass(frozen=True)
class Plan:
    """Where a data set is being written, and which layer goes into it, in which format."""

    folder: Path
    layer: str
    label_format: str


@dataclass(frozen=True)
class Places:
    """Where recordings go: under their paths from `root`, unless they were `renamed`."""

    root: Path
    renamed: Mapping[Path, Path]

    def of(self, path: Path) -> Path:
        """Return a recording's place, from the data set's folder."""
        return self.renamed.get(path) or _RECORDINGS / _normal(path).relative_to(self.root)


@contextmanager
def drafting(target: Path) -> Iterator[Path]:
    """Yield a hidden folder that becomes `target` once the block ends well. Raises InputError."""
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise InputError(f"{target} exists; a data set needs a new or empty folder")
    target = target.resolve()
    (draft := draft_in(target.parent)).mkdir(parents=True)
    try:
        yield draft
        with suppress(FileNotFoundError):
            target.rmdir()
        move(draft, target)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def originals(workspace: Workspace, paths: Sequence[Path]) -> Outcome[list[Path]]:
    """Return the recordings but for copies, which could lie in another split than the original."""
    copies, first_of = copies_among(workspace, [paths]), dict[str, Path]()
    for path in [path for path in paths if path not in copies]:
        with suppress(InputError):  # it fails later, under its own name
            if (first := first_of.setdefault(_sound_key(path), path)) != path:
                copies[path] = first
    warnings = [f"{copy}: left out: a copy of {original}" for copy, original in copies.items()]
    return Outcome([path for path in paths if path not in copies], tuple(warnings))


def places_for(paths: Sequence[Path], given: Sequence[Path]) -> Places:
    """Return places that keep the folders below those `given`, and share no label file."""
    folders = [at if at.is_dir() else at.parent for at in map(_normal, given)]
    renamed: dict[Path, Path] = {}
    places, taken = Places(Path(os.path.commonpath(folders)), renamed), set()
    for path in paths:
        while (key := str((place := places.of(path)).with_suffix("")).casefold()) in taken:
            renamed[path] = place.with_stem(f"{place.stem}_{place.suffix[1:]}")
        taken.add(key)
    return places


def add_recording(workspace: Workspace, path: Path, plan: Plan, places: Places) -> Outcome[Entry]:
    """Write one recording and its labels, and return what the manifest says of it."""
    recording, labels = workspace.load(path), read_layer(workspace, path, plan.layer)
    sound = _write_sound(path, recording, plan.folder / places.of(path))
    label_file = sound.with_suffix(label_suffix(plan.label_format))
    text, _ = format_labels(
        labels.marks, plan.label_format, recording.duration_s, labels.handover, sha256(sound)
    )
    write_text(label_file, text)
    name, label_name = (each.relative_to(plan.folder).as_posix() for each in (sound, label_file))
    work = replace(labels, notes=())
    if plan.layer == "auto":
        work = replace(work, handover=Handover(unchecked=tuple(m.span for m in work.marks)))
    entry = Entry(
        name,
        label_name,
        recording.site or "",
        recording.duration_s,
        recording.rate_hz,
        file_sha256(sound),
        work,
    )
    return Outcome(entry, labels.notes)


def finish(
    plan: Plan, entries: Mapping[Path, Entry], subjects: Mapping[Path, str], provenance: Provenance
) -> list[str]:
    """Write the manifest, the card and the provenance. Return what to check before sharing."""
    unnamed = sum(path not in subjects for path in entries)
    named = {path: subjects.get(path, entry.recording) for path, entry in entries.items()}
    splits = split_subjects({*named.values()})
    whole = [
        replace(e, subject=named[path], split=splits[named[path]]) for path, e in entries.items()
    ]
    write_text(plan.folder / MANIFEST, _manifest(whole))
    write_text(plan.folder / CARD, data_card(whole, plan.layer, plan.label_format, unnamed))
    inputs = [provenance.input_facts(path) | {"path": e.recording} for path, e in entries.items()]
    facts = provenance.shared_facts | {"inputs": inputs}
    write_text(plan.folder / PROVENANCE, json.dumps(facts, indent=2) + "\n")
    return [*_cautions(whole, unnamed, plan.label_format)]


def split_subjects(subjects: set[str]) -> dict[str, str]:
    """Deal subjects out in the order of their names' digests, which is the same on any machine."""
    deck = sorted(subjects, key=lambda name: hashlib.sha256(ascii(name).encode()).digest())
    held_out = max(round(_HELD_OUT_SHARE * len(deck)), len(deck) >= 3)
    splits = [*["test"] * held_out, *["validation"] * held_out, *["train"] * len(deck)]
    return dict(zip(deck, splits, strict=False))


def _normal(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100  (resolve would follow links out of the folder)


def _sound_key(path: Path) -> str:
    return "".join(map(sha256, [path, *rest_of_record(path)]))


def _write_sound(source: Path, recording: Recording, target: Path) -> Path:
    """Copy the file if the copy opens, with no flags, as the same sound. Otherwise write WAV."""
    target.parent.mkdir(parents=True, exist_ok=True)
    parts = [source, *rest_of_record(source)] if is_audio_name(source) else []
    copies = [Path(shutil.copyfile(part, target.with_suffix(part.suffix))) for part in parts]
    with suppress(InputError):
        if copies:
            copied = read_audio(target, Channels())
            is_same = np.array_equal(copied.samples, recording.samples)
            if is_same and copied.rate_hz == recording.rate_hz:
                return target
    for copy in copies:
        copy.unlink()
    write_wav(target.with_suffix(".wav"), recording)
    return target.with_suffix(".wav")


def _manifest(entries: Sequence[Entry]) -> str:
    names = sorted({name for entry in entries for name in entry.tags})
    headings = [f"tag_{name}" if name.casefold() in _COLUMNS else name for name in names]
    rows = (
        (
            *(each.recording, each.label_file, each.subject, each.site, each.split),
            *("; ".join(each.annotators), each.review, each.work.handover.blind),
            *(len(each.work.marks), each.unchecked, each.duration_s, each.rate_hz, each.sha256),
            *map(each.tags.get, names),
        )
        for each in entries
    )
    return csv_text([*_COLUMNS, *headings], rows)


def _cautions(entries: Sequence[Entry], unnamed: int, label_format: str) -> Iterator[str]:
    if unnamed:
        yield (
            f"no subject is named for {counted(unnamed, 'recording')}, so one person may lie in "
            "several splits; --subjects takes a sheet"
        )
    if unchecked := sum(bool(each.unchecked) or each.review == "unseen" for each in entries):
        yield (
            f"nobody has checked all the marks of {counted(unchecked, 'recording')}; "
            "--review done leaves such out"
        )
    if started := sum(each.review == "started" and not each.unchecked for each in entries):
        yield f"nobody has finished {counted(started, 'recording')}; --review done leaves such out"
    if worded := sum(each.has_free_text for each in entries):
        yield f"notes or comments go with {counted(worded, 'recording')}; check them for names"
    if label_format != "json":
        yield f"{label_format} labels hold less than json ones; the manifest has the tags"
