"""Saving the answers of a blind trial, or of a round of practice, as they come."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from hsaudio.formats.atomic import write_text
from hsaudio.formats.sheets import csv_text
from hsaudio.store.json_file import NotSavedError
from hsaudio.store.names import free_paths, safe_name
from hsaudio.store.trials import TrialResult, trial_file

Row = tuple[int | str | bool | float | None, ...]


class TrialFiles:
    """A JSON file and a CSV file, which are named when they are first written."""

    def __init__(self) -> None:
        self._path: Path | None = None

    def save(
        self, folder: Path, result: TrialResult, header: Sequence[str], rows: Iterable[Row]
    ) -> Path:
        """Write both, and return the CSV's path. Raises NotSavedError."""
        stem = safe_name(f"{result.started_at[:19]}-{result.kind}")
        self._path = self._path or next(free_paths(folder, stem, ".json"))
        trial_file(self._path).update(lambda _: result)
        sheet = self._path.with_suffix(".csv")
        try:
            write_text(sheet, csv_text(header, rows))
        except OSError as error:
            raise NotSavedError(f"not saved: {error.strerror}: {sheet}") from error
        return sheet
