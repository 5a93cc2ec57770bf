"""Writing marks to label files, for the app and for Python."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LABEL_FORMATS, label_suffix
from hsaudio.formats.pairing import distinct_stems
from hsaudio.model import HsaudioError
from hsaudio.workspace.annotating.exporting import export_marks, is_wanted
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
        exported = export_marks(workspace, path, "working", format_of(target))
        text, losses = exported.value
        write_text(target, text)
    return (*exported.warnings, *losses)


def save_all_marks(
    workspace: Workspace, targets: Mapping[Path, Path], reviews: Collection[str]
) -> Outcome[int]:
    """Write each recording's marks to its target; with `reviews`, only of those in such a state.

    Return how many files were written. One that fails stops no other, and is among the warnings.
    """
    written, failures, warnings = 0, list[str](), list[str]()
    for number, (path, target) in enumerate(targets.items(), 1):
        try:
            if is_wanted(workspace, path, "working", reviews):
                warnings += save_marks(workspace, path, target)
                written += 1
        except HsaudioError as error:
            failures.append(str(error))
        if workspace.on_progress:
            workspace.on_progress(number / len(targets))
    if failures:
        warnings.insert(0, f"{counted(len(failures), 'file')} not written: {failures[0]}")
    return Outcome(written, tuple(dict.fromkeys(warnings)))


def targets_in(folder: Path, paths: Sequence[Path], format: str) -> dict[Path, Path]:
    """Return a file for each recording of a whole list, named so that `import` pairs them."""
    names = (stem + label_suffix(format) for stem in distinct_stems(paths))
    return {path: folder / name for path, name in zip(paths, names, strict=True)}
