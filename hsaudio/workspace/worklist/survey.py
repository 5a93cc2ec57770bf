"""Filling a work list from worker processes, the rows in view first."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Protocol

from hsaudio.model import HsaudioError
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.worklist.measuring import Measurement
from hsaudio.workspace.worklist.readings import Reading, measure_rows, read_rows
from hsaudio.workspace.worklist.rows import Row, WorkList

_MEASURED_AT_A_TIME = 4
_FEWEST_READ_AT_A_TIME = 250
_MOST_READINGS = 24  # each lists the whole store, so their number must not grow with it


class Viewer(Protocol):
    """Whoever shows the list."""

    def rows_in_view(self) -> Sequence[Row]:
        """Return the rows that someone is waiting for."""

    def rows_changed(self, rows: Sequence[Row]) -> None:
        """Take note that the survey has moved on, and changed these rows."""

    def start_work(self, name: str, work: Callable[[], Awaitable[None]]) -> None:
        """Run "reading" or "measuring" until it ends or the list is closed."""

    def tell_once(self, problem: str) -> None:
        """Tell of a failure that is not one recording's."""


class Survey:
    """One worker reads states and cached cells, while up to `workers` measure what it lacks."""

    def __init__(self, pool: WorkerPool, work_list: WorkList, viewer: Viewer, workers: int) -> None:
        self._pool, self._list, self._viewer, self._workers = pool, work_list, viewer, workers
        self._unread: dict[Row, None] = {}
        self._unmeasured: dict[Row, None] = {}
        self._in_hand: set[Row] = set()
        self._overtaken: set[Row] = set()  # read again while in hand
        self._is_reading = False
        self._measurers = 0

    @property
    def is_reading(self) -> bool:
        return self._is_reading

    @property
    def left_to_measure(self) -> int:
        return len(self._unmeasured) + len(self._in_hand)

    def use_workers(self, count: int) -> None:
        """Change how many processes measure."""
        self._workers = count
        self._start_measuring()

    def read(self, rows: Iterable[Row]) -> None:
        """Look at rows again, and measure those whose sound, marks or other side changed."""
        self._unread.update(dict.fromkeys(rows))
        if self._unread and not self._is_reading:
            self._is_reading = True
            self._viewer.start_work("reading", self._read)

    async def _read(self) -> None:
        while self._unread:
            count = max(len(self._list.rows) // _MOST_READINGS, _FEWEST_READ_AT_A_TIME)
            rows = self._take(self._unread, count)
            known_stamps = {row.path: row.stamp for row in rows}
            try:
                readings = await self._pool.task(read_rows, known_stamps).wait()
            except HsaudioError as error:
                self._viewer.tell_once(f"The list was not read: {error}")
                self._unread.clear()
                break
            pairs = zip(rows, readings, strict=True)
            self._viewer.rows_changed([row for row, found in pairs if self._note_read(row, found)])
            self._start_measuring()
        self._is_reading = False
        self._viewer.rows_changed([])

    def _note_read(self, row: Row, reading: Reading) -> bool:
        """Say whether the row changed."""
        is_news = not row.is_read or reading.entry != row.entry or bool(reading.measurement)
        row.entry, row.is_read = reading.entry, True
        if reading.measurement:
            self._list.set_measurement(row, reading.measurement, reading.stamp)
        if row in self._in_hand:
            self._overtaken.add(row)
        elif reading.stamp != row.stamp:
            self._unmeasured[row] = None
        else:
            self._unmeasured.pop(row, None)
        if is_news:
            row.gather()
        return is_news

    def _start_measuring(self) -> None:
        batches = -(-len(self._unmeasured) // _MEASURED_AT_A_TIME)
        while self._measurers < min(self._workers, batches):
            self._measurers += 1
            self._viewer.start_work("measuring", self._measure)

    async def _measure(self) -> None:
        while self._unmeasured and self._measurers <= self._workers:
            rows = self._take(self._unmeasured, _MEASURED_AT_A_TIME)
            self._in_hand.update(rows)
            for row, reading in zip(rows, await self._measured(rows), strict=True):
                self._note_measured(row, reading)
            self._in_hand.difference_update(rows)
            self.read(self._overtaken.intersection(rows))
            self._overtaken.difference_update(rows)
            self._viewer.rows_changed(rows)
        self._measurers -= 1

    async def _measured(self, rows: Sequence[Row]) -> list[Reading]:
        try:
            return await self._pool.task(measure_rows, [row.path for row in rows]).wait()
        except HsaudioError as error:
            if len(rows) == 1:
                return [Reading(rows[0].entry, "", Measurement(flaw="failed", problem=str(error)))]
        # A worker died. One by one, only the recording that killed it goes without.
        return [reading for row in rows for reading in await self._measured([row])]

    def _note_measured(self, row: Row, reading: Reading) -> None:
        if reading.measurement:
            self._list.set_measurement(row, reading.measurement, reading.stamp)
            row.gather()
            for problem in reading.measurement.plugin_problems:
                self._viewer.tell_once(f"The list lacks columns: {problem}")

    def _take(self, backlog: dict[Row, None], count: int) -> list[Row]:
        in_view = [row for row in self._viewer.rows_in_view() if row in backlog]
        taken = list(dict.fromkeys(chain(in_view, islice(backlog, count))))[:count]
        for row in taken:
            del backlog[row]
        return taken
