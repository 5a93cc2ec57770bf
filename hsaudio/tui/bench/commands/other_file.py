"""The dialog that asks what a recording is to be heard against."""

import os
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from textual.widgets import Input

from hsaudio.store.session import Session, audio_files_in
from hsaudio.tui.kit.prompt import typed_path
from hsaudio.tui.kit.search import Entry, Search
from hsaudio.tui.kit.services import Services

_MOST_FILES = 200


class OtherFile(Search[Path]):
    """Lists the recordings nearby and the other sessions, and takes any path that is typed."""

    def __init__(self, services: Services, path: Path, listed: Sequence[Path]) -> None:
        self._offered = [*_recordings_near(path, listed), *_other_sessions(services, path)]
        title = f"Hear {path.name} against: choose, or type a file's or a folder's path"
        super().__init__(services, title, self._offered)

    def on_input_changed(self, event: Input.Changed) -> None:
        text = event.value.strip()
        path = typed_path(text)
        is_path = text and (os.path.lexists(path) or os.sep in text or not self._offered)
        typed = [Entry("", text, "The path as typed.", path)] if is_path else []
        self.offer([*typed, *self._offered])


def _recordings_near(path: Path, listed: Sequence[Path]) -> list[Entry[Path]]:
    """Those whose names start most like its own come first: its copies, and its other sites."""
    near = list(listed)
    with suppress(OSError):
        near += audio_files_in(path.parent)
    others = [other for other in dict.fromkeys(near) if other != path]
    others.sort(key=lambda other: _shared_start(other.name, path.name), reverse=True)
    return [Entry("Recordings", each.name, str(each.parent), each) for each in others[:_MOST_FILES]]


def _shared_start(first: str, second: str) -> int:
    return sum(takewhile(bool, map(str.__eq__, first, second)))


def _other_sessions(services: Services, path: Path) -> list[Entry[Path]]:
    if not Session.at(path.parent):
        return []
    return [
        Entry("Sessions", session.folder.name, "Site against site.", session.folder)
        for session in services.workspace.library.sessions()
        if session.folder.resolve() != path.parent.resolve()
    ]
