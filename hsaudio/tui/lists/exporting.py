"""Writing the marks of many rows into a folder."""

from collections.abc import Sequence
from pathlib import Path

from hsaudio.formats.files import counted
from hsaudio.model import InputError
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.prompt import typed_path
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.waiting import OnProgress, Waiting
from hsaudio.workspace.exporting.marks import FORMATS, save_all_marks
from hsaudio.workspace.worklist.rows import Row

_MOST_WARNINGS_SHOWN = 3


def ask_and_export(services: Services, rows: Sequence[Row], all_paths: Sequence[Path]) -> Form:
    """Open the form, and export under a progress bar once that is filled in."""
    done = [row.path for row in rows if row.entry.details.review == "done"]
    subsets = {f"the {len(done):,} done": done} if done else {}
    subsets[f"all {len(rows):,}"] = [row.path for row in rows]
    fields = [
        Field("folder", "marks"),
        Field("rows", next(iter(subsets)), tuple(subsets)),
        Field("format", FORMATS[0], FORMATS),
    ]
    answers: dict[str, str] = {}

    def keep(changes: dict[str, str]) -> None:
        if changes.get("folder") == "":
            raise InputError("Name a folder.")
        answers.update({field.name: field.value for field in fields} | changes)

    async def export(on_progress: OnProgress) -> None:
        folder, wanted = typed_path(answers["folder"]).absolute(), subsets[answers["rows"]]
        task = services.pool.task(save_all_marks, all_paths, wanted, folder, answers["format"])
        task.on_progress = on_progress
        written = await task.wait()
        for warning in written.warnings[:_MOST_WARNINGS_SHOWN]:
            services.tell(warning, "warning")
        services.tell(f"Wrote {written.value:,} of {counted(len(wanted), 'file')} into {folder}")

    def go_on(_: None) -> None:
        if answers:
            services.window.open(Waiting(services, "Exporting", export))

    form = Form(services, "Export marks. Only json holds the state and the notes", fields, keep)
    services.window.open(form, go_on)
    return form
