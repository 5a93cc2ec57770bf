"""Where each result is written. Nothing is overwritten without --force, and an input never."""

from collections.abc import Collection, Container
from pathlib import Path

from hsaudio.cli.batch import Batch
from hsaudio.cli.messages import say_warnings
from hsaudio.formats.pairing import distinct_stems
from hsaudio.model import InputError, UsageError

# Other programs trust these to say what a file holds.
_TELLING_SUFFIXES = frozenset(
    [
        ".csv",
        ".json",
        ".html",
        ".xml",
        ".png",
        ".svg",
        ".pdf",
        ".eps",
        ".jpg",
        ".jpeg",
        ".tif",
        ".tiff",
        ".gif",
        ".webp",
        ".xls",
        ".xlsx",
        ".ods",
        ".doc",
        ".docx",
        ".pptx",
        ".mat",
        ".npy",
        ".npz",
        ".parquet",
        ".wav",
        ".flac",
        ".mp3",
        ".zip",
        ".gz",
    ]
)


def plan_outputs(
    batch: Batch, output: Path, suffix: str, *, force: bool, only: Container[Path] | None = None
) -> dict[Path, Path]:
    """Return each input's output. An input whose output is not free fails, and leaves the batch.

    Those not among `only` leave it too, and the others' outputs are named as if they had stayed.
    """
    if names_one_file(batch, output):
        targets = [output]
    elif output.exists() and not output.is_dir():
        raise UsageError(f"{output} is a file, but these results need a folder")
    else:
        _check_folder_name(output, suffix)
        targets = [output / f"{stem}{suffix}" for stem in distinct_stems(batch.paths)]
    inputs = {_identity(path) for path in batch.paths}
    planned = {}
    for path, target in zip(batch.paths, targets, strict=True):
        if only is not None and path not in only:
            continue
        with batch.guarding(path):
            _check_free(target, inputs, force=force)
            planned[path] = target
    batch.paths = list(planned)
    return planned


def names_one_file(batch: Batch, output: Path) -> bool:
    """Say whether OUT is the one input's file rather than a folder."""
    is_alone = len(batch.paths) == 1 and not batch.has_failed
    return is_alone and bool(output.suffix) and not output.is_dir()


def check_suffix(output: Path, true_suffix: str) -> None:
    """Refuse a file name that would promise another format than the one written."""
    suffix = output.suffix.lower()
    if suffix in _TELLING_SUFFIXES and suffix != true_suffix.lower() and not output.is_dir():
        raise UsageError(f"{output}: this would be a {true_suffix} file, not {suffix}; rename it")


def claim_output(target: Path, inputs: Collection[Path], *, force: bool) -> None:
    """Make ready to write one file, or raise InputError if it is not free."""
    _check_free(target, {_identity(path) for path in inputs}, force=force)


def _check_folder_name(output: Path, true_suffix: str) -> None:
    """A new folder that is named like a file was probably meant as one."""
    named = output.suffix.lower()
    if output.is_dir() or named not in {*_TELLING_SUFFIXES, true_suffix.lower()}:
        return
    if named != true_suffix.lower():
        raise UsageError(f"{output}: this would be a folder of {true_suffix} files; rename it")
    say_warnings([f"{output} becomes a folder, with a file for each recording"])


def _check_free(target: Path, inputs: Collection[object], *, force: bool) -> None:
    if target.exists():
        if _identity(target) in inputs:
            raise InputError(f"{target} is an input, and inputs are never overwritten")
        if not target.is_file():
            raise InputError(f"{target} exists and is not an ordinary file")
        if not force:
            raise InputError(f"{target} exists; --force overwrites it")
    target.parent.mkdir(parents=True, exist_ok=True)


def _identity(path: Path) -> object:
    """Return what is equal for two names of one file, through links and letter case."""
    try:
        state = path.stat()
    except OSError:
        return path
    return state.st_dev, state.st_ino
