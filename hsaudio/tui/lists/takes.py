"""Renaming a session's recording and putting it in the trash, each with its way back."""

from collections.abc import Callable
from pathlib import Path

from hsaudio.store.session import Session
from hsaudio.store.takes import rename_back, rename_take, restore_take, trash_take
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.services import Services

# It is called after a change, with the function that undoes it.
Changed = Callable[[Callable[[], object]], None]


def rename_form(services: Services, session: Session, path: Path, changed: Changed) -> Form:
    """Return the form that renames a recording."""

    def rename(given: dict[str, str]) -> None:
        if "name" in given:
            renamed = rename_take(session, path, given["name"])
            changed(lambda: rename_back(session, renamed, path))

    return Form(services, f"Rename {path.name}", [Field("name", path.stem)], rename)


def trash(services: Services, session: Session, path: Path, changed: Changed) -> None:
    """Move a recording to the trash, with its marks."""
    library = services.workspace.library
    trashed = trash_take(library, session, path)
    changed(lambda: restore_take(library, trashed, session))
