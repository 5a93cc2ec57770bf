"""Recordings as one web page: which get their sound, what they are called, and whose they are."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Self

from hsaudio.formats.atomic import write_text
from hsaudio.formats.files import counted
from hsaudio.model import SITES, InputError
from hsaudio.render.web.content import Entry, Page
from hsaudio.render.web.markup import page_html
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.session import Session, SessionInfo, now
from hsaudio.workspace.exporting.entries import date_in_words, entry_of
from hsaudio.workspace.exporting.exhibits import LONGEST_EXHIBIT_S
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.workspace import Outcome, Workspace

PAGE_SUFFIXES = (".html", ".htm")
# These keep a page small enough to mail.
_MOST_MINUTES, _MOST_IN_FULL = 7, 40
_MOST_SIDE_BY_SIDE = 6


@dataclass(frozen=True)
class PagePlan:
    """How a page is to be made. The recordings that are not `in_full` are only in its index."""

    in_full: frozenset[Path]
    anonymous: bool

    @classmethod
    def of(cls, workspace: Workspace, paths: Sequence[Path], *, anonymous: bool) -> Self:
        """Return a plan in which the first recordings get their sound, as far as the limit goes."""
        in_full, left_s = list[Path](), 60.0 * _MOST_MINUTES
        for path in paths:
            with suppress(InputError):  # it is reported when its turn comes
                left_s -= min(workspace.load(path).duration_s, LONGEST_EXHIBIT_S)
                if left_s < 0 or len(in_full) == _MOST_IN_FULL:
                    break
                in_full.append(path)
        return cls(frozenset(in_full), anonymous)

    def entry(self, workspace: Workspace, path: Path) -> Outcome[Entry]:
        """Return one recording's part of the page."""
        return entry_of(workspace, path, in_full=path in self.in_full, anonymous=self.anonymous)

    def write(self, entries: Mapping[Path, Entry], target: Path) -> tuple[str, ...]:
        """Write the page, and return a warning if the limit left sound out."""
        page = _page(entries, anonymous=self.anonymous)
        write_text(target, page_html(page))
        return (page.limit,) if page.limit else ()


def export_page(
    workspace: Workspace, paths: Sequence[Path], target: Path, *, anonymous: bool
) -> Outcome[None]:
    """Write a page of the recordings that can be read, but never over a file."""
    on_progress = workspace.on_progress or (lambda _share: None)
    quiet = Workspace(workspace.setup)  # each method's own progress would start from nought
    with saving(target, PAGE_SUFFIXES):
        plan, entries, problems = PagePlan.of(quiet, paths, anonymous=anonymous), {}, []
        for done, path in enumerate(paths):
            on_progress(done / len(paths))
            try:
                entries[path] = plan.entry(quiet, path).value
            except InputError as error:
                problems.append(str(error))
        if not entries:
            raise InputError(problems[0])
        left_out = [f"left out {counted(len(problems), 'file')}; {each}" for each in problems[:1]]
        return Outcome(None, (*left_out, *plan.write(entries, target)))


def _page(entries: Mapping[Path, Entry], *, anonymous: bool) -> Page:
    subjects = {path: _subject(path) for path in entries}
    distinct = list(dict.fromkeys(subjects.values()))
    info = distinct[0][1] if len(distinct) == 1 and distinct[0] else None
    by_site = info is not None and len(entries) <= _MOST_SIDE_BY_SIDE
    paths = list(entries)
    if by_site:
        paths.sort(key=lambda path: (*SITES, None).index(entries[path].site))
    folder = _shared_folder(paths)
    named = []
    for number, path in enumerate(paths, 1):
        subject = subjects[path]
        name = str(path.absolute().relative_to(folder) if folder else path)
        whose = subject[1].subject or subject[1].name if subject and not info else ""
        if anonymous:
            name, whose = f"Recording {number}", whose and f"Subject {distinct.index(subject) + 1}"
        named.append(replace(entries[path], name=name, subject=whose.removeprefix("Subject ")))
    title = counted(len(named), "recording") if named[1:] else named[0].name
    made = f"Made by hsaudio {version('hsaudio')}"
    page = Page(title=title, entries=named, by_site=by_site, limit=_limit(named), made=f"{made}.")
    if anonymous:
        return replace(page, title=f"{title} of one subject") if info and named[1:] else page
    page = replace(page, made=f"{made} on {date_in_words(now())}.")
    return _headed_by(info, page) if info else page


def _subject(path: Path) -> tuple[Path, SessionInfo] | None:
    """Return the folder and the details of a recording's session, or of its subject in CirCor."""
    folder = path.absolute().parent
    if session := Session.at(folder):
        info = session.info.read(lambda _problem: None)
        return folder, replace(info, name=info.name or folder.name)
    named = circor_subject_and_site(path)
    return (folder, SessionInfo(name=f"Subject {named[0]}")) if named else None


def _headed_by(info: SessionInfo, page: Page) -> Page:
    facts = [
        ("Subject", info.subject),
        ("Age", info.age),
        ("Sex", info.sex),
        ("Date", date_in_words(info.created_at)),
    ]
    return replace(page, title=info.name, facts=facts, notes=info.notes)


def _shared_folder(paths: Sequence[Path]) -> Path | None:
    try:
        return Path(os.path.commonpath([path.absolute().parent for path in paths]))
    except ValueError:  # on different drives
        return None


def _limit(entries: Sequence[Entry]) -> str:
    if not (left_out := sum(entry.exhibit is None for entry in entries)):
        return ""
    return (
        f"A page holds the sound of {_MOST_IN_FULL} recordings or {_MOST_MINUTES} minutes at most, "
        f"so {left_out} of these {len(entries)} are in the table alone."
    )
