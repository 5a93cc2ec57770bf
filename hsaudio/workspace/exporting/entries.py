"""All that a page says of one recording."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from hsaudio.model import Column, HsaudioError, Marks, Recording, Report, Table
from hsaudio.model.tags import COMMENT, Tag
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.method import Method
from hsaudio.render.data import main_table
from hsaudio.render.web.content import Entry, Facts
from hsaudio.store.annotators import work_passed_over
from hsaudio.workspace.exporting.exhibits import LONGEST_EXHIBIT_S, exhibit_of
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_T = TypeVar("_T")
_PROCESSES: tuple[Kind, ...] = ("denoiser", "canceller")
_SUMMARY, _BEATS = Method("analysis", "summary"), Method("analysis", "beats")
_NAMES_A_FILE = re.compile(r"[/\\]|\w\.[^\W\d]")
_WITHHELD = "something went wrong here, but the warning is left out, as it may name a file"
_PLAIN_ROW = Column("duration_s", 1), Column("beats"), Column("heart_rate_bpm", 0)


class _Nameless(Workspace):
    """Hands plugins no path, name or comment, so that none can put one in its result."""

    def load(self, path: Path) -> Recording:
        return replace(super().load(path), name="recording")

    def tags(self, path: Path) -> dict[str, Tag]:
        tags = super().tags(path)
        return {name: replace(tags[name], annotator="") for name in tags.keys() - {COMMENT}}


def entry_of(workspace: Workspace, path: Path, *, in_full: bool, anonymous: bool) -> Outcome[Entry]:
    """Return an entry that has no name or subject yet. A method that fails costs only its part."""
    workspace = _Nameless(workspace.setup) if anonymous else workspace
    recording = workspace.load(path)
    warnings = list(recording.warnings)

    def attempt(work: Callable[..., Outcome[_T]], *args: object) -> _T | None:
        try:
            outcome = work(*args)
        except HsaudioError as error:
            warnings.append(str(error))
            return None
        warnings.extend(outcome.warnings)
        return outcome.value

    marks = attempt(workspace.working_marks, path) or Marks()
    marks = _unsigned(marks) if anonymous else marks
    scope = Scope(path, marks)
    summary = attempt(workspace.analyze, [scope], _SUMMARY)
    entry = Entry(name="", subject="", site=recording.site, row=_row(summary, recording, marks))
    if in_full:
        versions = {ORIGINAL: recording}
        for method in map(workspace.default_method, _PROCESSES):
            if sound := attempt(workspace.process_cached, scope, method):
                versions[Version(method)] = sound
        shown = replace(scope, end_s=LONGEST_EXHIBIT_S)
        beats = attempt(workspace.analyze, [shown], _BEATS) if marks.beats() else None
        if recording.duration_s > LONGEST_EXHIBIT_S:
            warnings.append(
                f"the sound and its beats are shown for the first {LONGEST_EXHIBIT_S} s"
            )
        facts, notes = _about(workspace, path, anonymous=anonymous)
        exhibit = exhibit_of(versions, marks)
        entry = replace(
            entry, facts=facts, notes=notes, summary=summary, beats=beats, exhibit=exhibit
        )
    distinct = tuple(dict.fromkeys(warnings))
    naming_people = work_passed_over(workspace.library.sidecar(path)) if anonymous else ()
    kept = (each for each in distinct if each not in naming_people)
    told = (_WITHHELD if anonymous and _gives_away(each, path) else each for each in kept)
    return Outcome(replace(entry, warnings=tuple(dict.fromkeys(told))), distinct)


def date_in_words(stored: str) -> str:
    """Return a stored time to the minute, or as it is if someone has edited it."""
    try:
        return f"{datetime.fromisoformat(stored):%Y-%m-%d %H:%M}"
    except ValueError:
        return stored


def _row(summary: Report | None, recording: Recording, marks: Marks) -> Table:
    if summary:
        return main_table(summary)
    counted = recording.duration_s, len(marks.beats()), marks.heart_rate_bpm()
    return Table("", _PLAIN_ROW, [counted])


def _about(workspace: Workspace, path: Path, *, anonymous: bool) -> tuple[Facts, str]:
    recording = workspace.load(path)
    details = workspace.library.sidecar(path).details.read(lambda _problem: None)
    facts = [
        ("Length", f"{recording.duration_s:.1f} s at {recording.rate_hz / 1000:g} kHz"),
        ("Marks", "reviewed" if details.review == "done" else "not reviewed"),
    ]
    if anonymous:
        return facts, ""
    made = [("Recorded", date_in_words(details.recorded_at)), ("Device", details.device)]
    return facts + made, details.notes


def _unsigned(marks: Marks) -> Marks:
    """Return the marks without anything that a person typed."""
    kept = (mark for mark in marks if mark.label != "note")
    return Marks(replace(mark, text="", annotator="") for mark in kept)


def _gives_away(warning: str, path: Path) -> bool:
    return path.stem in warning or bool(_NAMES_A_FILE.search(warning))
