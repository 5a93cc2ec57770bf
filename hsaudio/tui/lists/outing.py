"""The bench's way through a list whose order can change meanwhile."""

from collections.abc import Iterable
from pathlib import Path

from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.worklist.rows import Row


class Outing:
    """From opening a row until the return to the list."""

    def __init__(self, bench: Bench, *, passes_finished: bool) -> None:
        self._bench, self._first, self._passes_finished = bench, bench.path, passes_finished

    @property
    def last(self) -> Path:
        """The recording that is open."""
        return self._bench.path

    @property
    def covered(self) -> list[Path]:
        """The recordings from the first one opened to the last."""
        paths, index = self._bench.paths, self._bench.index
        start = paths.index(self._first) if self._first in paths else index
        return paths[min(start, index) : max(start, index) + 1]

    def follow(self, rows: Iterable[Row]) -> None:
        """Give what is still ahead this order. Finished rows that are passed go to the start."""
        bench = self._bench
        behind = dict.fromkeys(bench.paths[: bench.index + 1])
        passed: list[Path] = []
        ahead: list[Path] = []
        for row in rows:
            if row.path not in behind:
                is_passed = self._passes_finished and row.entry.is_finished
                (passed if is_passed else ahead).append(row.path)
        bench.paths, bench.index = [*passed, *behind, *ahead], bench.index + len(passed)
