"""Where a recording's labels are: in a file of their own, or in a sheet for many recordings."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from hsaudio.formats.files import naming, reading
from hsaudio.formats.labels.catalogue import label_files_in, label_stem, parse_labels, read_labels
from hsaudio.formats.labels.entries import Entry, LabelFile, Parsed
from hsaudio.formats.labels.json import stated_sha256
from hsaudio.formats.labels.meaning import interpret, is_in_seconds
from hsaudio.formats.pairing import Name
from hsaudio.formats.text import TEXT_LIMIT
from hsaudio.model import InputError, Recording


@dataclass(frozen=True, eq=False)
class LabelSource:
    """One recording's labels. For rows of a sheet, `recording` is the name that it gives them."""

    path: Path
    name: Name
    recording: str = ""
    rows: Parsed | None = None

    def __str__(self) -> str:
        return f"{self.path}: {self.recording}" if self.recording else str(self.path)

    def sha256(self) -> str:
        """Return the digest of the recording that the labels were made for, if they give it."""
        with suppress(InputError):  # reading the labels says what is wrong
            if self.rows is None and self.path.suffix.lower() == ".json":
                with reading(self.path, *TEXT_LIMIT):
                    return stated_sha256(self.path.read_bytes())
        return ""

    def read(self, sound: Recording | None, time_unit: str | None = None) -> LabelFile:
        """Return the marks, or raise InputError. `sound` gives the rate and the duration."""
        rate_hz, duration_s = (sound.rate_hz, sound.duration_s) if sound else (None, None)
        if self.rows is None:
            return read_labels(
                self.path, time_unit=time_unit, rate_hz=rate_hz, duration_s=duration_s
            )
        with naming(self):
            return interpret(self.rows, time_unit, rate_hz, duration_s)


def label_sources(path: Path) -> tuple[list[LabelSource], tuple[str, ...]]:
    """Return the labels in a file, or below a folder, and notes that concern a whole sheet.

    A folder's files are not opened. Raises InputError.
    """
    if not path.exists():
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir():
        return [_file_source(file, path) for file in _files_below(path)], ()
    parsed, whole = parse_labels(path), _file_source(path, path)
    by_recording: dict[str, list[Entry]] = {}
    for entry in parsed.entries:
        by_recording.setdefault(entry.recording, []).append(entry)
    if len(by_recording.keys() - {""}) < 2:
        named = max(by_recording, default="")
        return [replace(whole, name=Name.of_cell(named, label_stem(path))) if named else whole], ()
    if nameless := by_recording.get(""):
        raise InputError(f"{path}: {nameless[0].place} names no recording")
    # A recording with few marks does not show its unit, but the fullest one does.
    unit = parsed.time_unit or ("s" if is_in_seconds(max(by_recording.values(), key=len)) else None)
    return [
        LabelSource(path, Name.of_cell(named), named, Parsed(entries, unit))
        for named, entries in by_recording.items()
    ], parsed.notes


def _file_source(path: Path, root: Path) -> LabelSource:
    return LabelSource(path, Name.of_file(path, root, label_stem(path)))


def _files_below(folder: Path) -> list[Path]:
    children = [child for child in sorted(folder.glob("[!.]*/")) if not child.is_symlink()]
    try:
        here = list(label_files_in(folder).values())
    except OSError:
        return []  # its recordings are reported as having no labels
    return here + [file for child in children for file in _files_below(child)]
