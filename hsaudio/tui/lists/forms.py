"""The forms that change a session or a recording's details."""

import asyncio
import glob
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from textual.suggester import Suggester

from hsaudio.formats.files import counted
from hsaudio.model import SITES, InputError
from hsaudio.render.text import plain
from hsaudio.store.session import Session, SessionInfo
from hsaudio.store.sidecar import REVIEWS
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.screens import Page
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.sessions.listing import RecordingEntry, add_recordings, paths_typed

_SESSION_FIELDS = {"name": "", "subject": "(a code, not a name)", "age": "", "sex": "", "notes": ""}
_MOST_PROBLEMS_SHOWN = 3


def new_session_form(services: Services, created: Callable[[Session], None]) -> Form:
    """Return the form that creates a session."""

    def create(given: dict[str, str]) -> None:
        if not (name := given.get("name") or given.get("subject")):
            raise InputError("Give the session a name or a subject.")
        created(services.workspace.library.create(SessionInfo(**given | {"name": name})))

    return Form(services, "New session", _session_fields(SessionInfo()), create)


def session_form(services: Services, session: Session) -> Form:
    """Return the form that renames a session and changes what it says of its subject."""
    return Form(
        services,
        "Session",
        _session_fields(session.info.read()),
        lambda changes: changes and session.info.update(lambda info: replace(info, **changes)),
    )


def recording_form(services: Services, entry: RecordingEntry) -> Form:
    """Return the form for a recording's details."""

    def save(changes: dict[str, Any]) -> None:
        if changes.get("site") == "":
            changes["site"] = None
        if "review" in changes:
            changes["annotator"] = services.workspace.annotator
        if changes:
            sidecar = services.workspace.library.sidecar(entry.path)
            is_own = changes.keys() & {"review", "notes"}
            file = sidecar.for_writing().details if is_own else sidecar.located().facts
            file.update(lambda stored: replace(stored, **changes))

    review = entry.details.review
    fields = [
        Field("site", entry.site or "", ("", *SITES)),
        Field("review", review, REVIEWS if review in REVIEWS else (*REVIEWS, review)),
        Field("device", entry.details.device),
        Field("notes", entry.details.notes),
    ]
    return Form(services, entry.path.name, fields, save)


def add_files_form(page: Page[None], session: Session, then: Callable[[], None]) -> Form:
    """Return the form that copies recordings into a session, in the background."""
    services = page.services

    def start(given: dict[str, str]) -> None:
        paths = paths_typed(given["path"]) if given.get("path") else []
        if not paths:
            raise InputError("There is no such file or folder.")
        page.app.run_worker(add(paths))  # it outlasts the page

    async def add(paths: list[Path]) -> None:
        added = await asyncio.to_thread(add_recordings, services.workspace.library, session, paths)
        for problem in added.warnings[:_MOST_PROBLEMS_SHOWN]:
            services.tell(problem, "error")
        untold = len(added.warnings) - _MOST_PROBLEMS_SHOWN
        more = f", with {counted(untold, 'more problem')}" if untold > 0 else ""
        services.tell(f"Added {counted(len(added.value), 'recording')}{more}.")
        if page.is_attached:
            then()

    hint = "(a file, a folder, or a pattern such as *.wav)"
    return Form(
        services, "Add files", [Field("path", placeholder=hint, suggester=_PathSuggester())], start
    )


class _PathSuggester(Suggester):
    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    async def get_suggestion(self, value: str) -> str | None:
        start = os.path.expanduser(value)  # noqa: PTH111  (Path would drop a final slash)
        matches = glob.glob(f"{glob.escape(start)}*")  # noqa: PTH207
        shared = os.path.commonprefix(matches)  # noqa: RUF071  (completion goes by letters)
        slash = os.sep if len(matches) == 1 and Path(shared).is_dir() else ""
        return plain(value + shared[len(start) :] + slash) if matches else None


def _session_fields(info: SessionInfo) -> list[Field]:
    return [
        Field(name, getattr(info, name), placeholder=hint) for name, hint in _SESSION_FIELDS.items()
    ]
