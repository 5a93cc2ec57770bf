"""Writing marks to label files, for the app and for Python."""

from collections.abc import Collection, Sequence
from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.formats.labels import LABEL_FORMATS, label_suffix
from hsaudio.formats.pairing import distinct_stems
from hsaudio.model import HsaudioError
from hsaudio.workspace.annotating.exporting import export_marks
from hsaudio.workspace.exporting.saving import saving
from hsaudio.workspace.workspace import Outcome, Workspace

# JSON is first: it alone holds the review state and the notes.
FORMATS = tuple(sorted(LABEL_FORMATS, key=lambda name: name != "json"))
SUFFIXES = tuple(map(label_suffix, FORMATS))


def format_of(target: Path) -> str:
    """Return the format of a name that ends in one of SUFFIXES."""
    return FORMATS[[suffix.lower() for suffix in SUFFIXES].index(target.suffix.lower())]


def save_marks(workspace: Workspace, path: Path, target: Path) -> tuple[str, ...]:
    """Write the working set to a new file, whose suffix gives the format; return the warnings."""
    with saving(target, SUFFIXES):
        text = export_marks(workspace, path, "working", format_of(target))
        write_text(target, text.value)
    return text.warnings


def save_all_marks(
    workspace: Workspace, paths: Sequence[Path], wanted: Collection[Path], folder: Path, format: str
) -> Outcome[int]:
    """Write a new file for each `wanted` one of a list's recordings, and return how many there are.

    One that fails stops no other. The whole list decides the names, so that `import` pairs them.
    """
    written, warnings = 0, list[str]()
    stems = dict(zip(paths, distinct_stems(paths), strict=True))
    for number, path in enumerate(wanted, 1):
        try:
            warnings += save_marks(workspace, path, folder / (stems[path] + label_suffix(format)))
        except HsaudioError as error:
            warnings.append(str(error))
        else:
            written += 1
        if workspace.on_progress:
            workspace.on_progress(number / len(wanted))
    return Outcome(written, tuple(dict.fromkeys(warnings)))
