"""Sessions and recordings as lists show them, and adding to a session. Nothing is decoded."""

import glob
import os
import re
import shlex
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from hsaudio.formats.audio import header_beside, is_audio_name
from hsaudio.formats.labels import label_stem, labels_beside
from hsaudio.model import HsaudioError, InputError, Site
from hsaudio.store.annotators import work_by_name
from hsaudio.store.library import Library
from hsaudio.store.names import circor_subject_and_site
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import Details, Sidecar, copy_record
from hsaudio.store.sounds import size_in
from hsaudio.workspace.annotating.annotation import FINISHED
from hsaudio.workspace.finding import find_recordings
from hsaudio.workspace.workspace import Outcome


@dataclass(frozen=True)
class SessionEntry:
    """A session, with the number of its recordings and of those whose review is over."""

    session: Session
    info: SessionInfo
    recordings: int = 0
    finished: int = 0
    problem: str = ""

    @property
    def name(self) -> str:
        return self.info.name or self.session.folder.name


@dataclass(frozen=True)
class RecordingEntry:
    """A recording, with what is stored about it and what its name tells."""

    path: Path
    details: Details = Details()  # noqa: RUF009  (frozen)
    problem: str = ""

    @property
    def subject(self) -> str:
        named = circor_subject_and_site(self.path)
        return named[0] if named else ""

    @property
    def site(self) -> Site | None:
        named = circor_subject_and_site(self.path)
        return self.details.site or (named[1] if named else None)

    @property
    def is_finished(self) -> bool:
        return self.details.review in FINISHED


def session_entries(library: Library, sessions: Iterable[Session]) -> list[SessionEntry]:
    """Return the sessions, newest first. One that cannot be read is listed with its problem."""
    entries = [_session_entry(library, session) for session in sessions]
    return sorted(entries, key=lambda entry: entry.info.created_at, reverse=True)


def stored_entries(library: Library, paths: Iterable[Path]) -> Iterator[RecordingEntry]:
    """Return an entry for each recording about which something is stored."""
    return (entry_in(path, sidecar) for path, sidecar in library.existing_sidecars(paths))


def entry_in(path: Path, sidecar: Sidecar) -> RecordingEntry:
    """Return what a sidecar holds about its recording, or why it cannot be read."""
    problems: list[str] = []
    try:
        return RecordingEntry(path, sidecar.details.read(problems.append), "".join(problems))
    except InputError as error:
        return RecordingEntry(path, problem=str(error))


def orphaned_work(library: Library) -> Iterator[tuple[Path, str]]:
    """Yield each session's record that holds work but has lost its sound, and that sound's name."""
    for session in (*library.sessions(), *library.sessions_elsewhere()):
        for record in session.records():
            with suppress(OSError, InputError):  # opening the session says what is wrong
                sidecar = Sidecar(record)
                if (work_by_name(sidecar) or sidecar.layer_names()) and session.is_orphan(record):
                    places = library.whereabouts.places(record.name.partition(".")[0])
                    names = (place.audio.name for place in places if place.record.samefile(record))
                    yield record, next(names, record.name * is_audio_name(record))


def paths_typed(text: str) -> list[Path]:
    """Return what a typed or dropped path stands for: itself, or else a pattern's recordings."""
    text = text.strip()
    for spellings in ([text], [text.strip("'\"")], _dropped(text)):
        names = [os.path.expanduser(spelling) for spelling in spellings]  # noqa: PTH111
        if names and all(map(os.path.lexists, names)):
            return list(map(Path, names))
    matches = sorted(map(Path, glob.glob(os.path.expanduser(text))))  # noqa: PTH111, PTH207
    return [path for path in matches if is_audio_name(path)]


def _dropped(text: str) -> list[str]:
    """Return the paths that a terminal types for dropped files: escaped, quoted or as addresses."""
    if os.name == "nt":  # where a backslash parts folders, and PowerShell puts & in front
        return [word.strip("'\"") for word in re.findall(r"""'[^']*'|"[^"]*"|[^\s&]+""", text)]
    try:
        words = shlex.split(text)
    except ValueError:
        return []
    return [
        unquote(word[len("file://") :]) if word.startswith("file:///") else word for word in words
    ]


def add_recordings(
    library: Library, session: Session, given: Sequence[Path]
) -> Outcome[list[Path]]:
    """Copy recordings in, each with its marks and its label file. One failure stops no other."""
    found = find_recordings(given)
    added, problems = [], list(found.problems)
    for source in found.paths:
        try:
            added.append(copy := session.add(source))
            session.info.upgrade()
            copy_record(library.record(source), session.sidecar(copy).folder)
            _copy_labels(source, copy)
        except (HsaudioError, OSError) as error:
            problems.append(str(error))
        if header_beside(source):
            problems.append(f"{source}: only the sound was added, not its other signals")
    return Outcome(added, tuple(problems))


def _copy_labels(source: Path, copy: Path) -> None:
    if (labels := labels_beside(source)) and not labels_beside(copy):
        ending = labels.name.removeprefix(label_stem(labels))
        shutil.copyfile(labels, copy.with_name(copy.stem + ending))


def _session_entry(library: Library, session: Session) -> SessionEntry:
    problems: list[str] = []
    try:
        info, paths = session.info.read(problems.append), session.audio_paths()
    except (InputError, OSError) as error:
        return SessionEntry(session, SessionInfo(), problem=str(error))
    finished = sum(entry.is_finished for entry in _entries_to_count(library, session, paths))
    return SessionEntry(session, info, len(paths), finished, "".join(problems))


def _entries_to_count(
    library: Library, session: Session, paths: Sequence[Path]
) -> Iterable[RecordingEntry]:
    """Read no sound if each record has the size of a recording of its own, as is usual."""
    records = session.records()
    with suppress(OSError, InputError):
        sizes = Counter(str(path.stat().st_size) for path in paths)
        if records and Counter(size_in(record.name) for record in records) <= sizes:
            return [entry_in(each, library.annotator.work_in(Sidecar(each))) for each in records]
    return stored_entries(library, paths)
