"""Writing the marks of many rows into a folder."""

from collections.abc import Sequence
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.model import InputError
from hsaudio.store.names import free_paths
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.prompt import typed_path
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.waiting import OnProgress, Waiting
from hsaudio.workspace.exporting.marks import FORMATS, save_all_marks, targets_in
from hsaudio.workspace.worklist.rows import Row

_MOST_WARNINGS_SHOWN = 3


def ask_and_export(services: Services, rows: Sequence[Row], all_paths: Sequence[Path]) -> Form:
    """Open the form, and export under a progress bar once that is filled in."""
    # The worker looks the states up: those in the list lag just after a return to it.
    subsets = {"those done": ("done",), f"all {len(rows):,}": ()}
    fields = [
        Field("folder", next(free_paths(Path(), "marks")).name),
        Field("rows", next(iter(subsets)), tuple(subsets)),
        Field("format", FORMATS[0], FORMATS),
    ]
    answers: dict[str, str] = {}

    def keep(changes: dict[str, str]) -> None:
        if changes.get("folder") == "":
            raise InputError("Name a folder.")
        answers.update({field.name: field.value for field in fields} | changes)

    async def export(on_progress: OnProgress) -> None:
        folder = typed_path(answers["folder"]).absolute()
        targets = targets_in(folder, all_paths, answers["format"])
        chosen = {row.path: targets[row.path] for row in rows}
        task = services.pool.task(save_all_marks, chosen, subsets[answers["rows"]])
        task.on_progress = on_progress
        written = await task.wait()
        for warning in written.warnings[:_MOST_WARNINGS_SHOWN]:
            services.tell(warning, "warning")
        if written.value or written.warnings:
            services.tell(f"Wrote {counted(written.value, 'file')} into {folder}")
        else:
            services.tell("None of these rows is done, so nothing was written.")

    def go_on(_: None) -> None:
        if answers:
            services.window.open(Waiting(services, "Exporting", export))

    form = Form(services, "Export marks. Only json holds the state and the notes", fields, keep)
    services.window.open(form, go_on)
    return form
