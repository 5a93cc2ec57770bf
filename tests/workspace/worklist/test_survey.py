import asyncio

import pytest

from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.worklist.rows import WorkList
from hsaudio.workspace.worklist.survey import Survey
from hsaudio.workspace.workspace import Setup, Workspace


class Onlooker:
    def __init__(self, pool, paths):
        self.table = WorkList(paths[0].parent)
        self.table.set_paths(paths)
        self.rows = list(self.table.rows.values())
        self.survey = Survey(pool, self.table, self, workers=1)
        self.in_view, self.told, self._tasks = [], set(), []
        self.tell_once = self.told.add

    def rows_in_view(self):
        return self.in_view

    def rows_changed(self, rows):
        pass

    def start_work(self, name, work):
        self._tasks.append(asyncio.create_task(work()))

    async def fill(self):
        self.survey.read(self.rows)
        while self._tasks:
            await self._tasks.pop(0)


@pytest.fixture
def pool():
    with WorkerPool(Setup()) as started:
        yield started


def delete_first_mark(path):
    workspace = Workspace()
    annotation = Annotation(workspace.library.sidecar(path))
    annotation.propose(workspace.proposal(path).value)
    annotation.apply(editing.delete(annotation, annotation.marks[:1]))


async def test_rows_in_view_come_first_and_nothing_is_measured_twice(study, pool):
    paths = study.add(**dict.fromkeys("abcdefgh", 0.5))
    first = Onlooker(pool, paths)
    first.in_view = first.rows[6:]
    await first.fill()
    await (again := Onlooker(pool, paths)).fill()
    assert study.measured == list("ghabcdef")
    assert [row.values for row in again.rows] == [row.values for row in first.rows]


async def test_even_without_a_cache_only_changed_marks_are_measured_again(study, pool, configure):
    configure('cache_mb = 0\n[methods]\nsegmenter = "peak"\n')
    await (onlooker := Onlooker(pool, paths := study.add(a=0.5, b=0.5))).fill()
    delete_first_mark(paths[1])
    await onlooker.fill()
    assert study.measured == list("abb")
    assert [(row.values["review"], row.values["beats"]) for row in onlooker.rows] == [
        ("new", 4),
        ("started", 3),
    ]


async def test_an_edit_made_while_its_row_is_measured_is_not_missed(study, pool, monkeypatch):
    onlooker = Onlooker(pool, paths := study.add(a=0.5))
    survey, measure = onlooker.survey, onlooker.survey._measured

    async def measure_too_early(rows):
        readings = await measure(rows)
        monkeypatch.setattr(survey, "_measured", measure)
        delete_first_mark(paths[0])
        await onlooker.fill()
        return readings

    monkeypatch.setattr(survey, "_measured", measure_too_early)
    await onlooker.fill()
    assert onlooker.rows[0].values["beats"] == 3


async def test_a_recording_that_kills_its_worker_costs_no_other_its_cells(study, pool):
    await (onlooker := Onlooker(pool, study.add(a=0.5, crash=0.5, b=0.5))).fill()
    assert [row.values["findings"] for row in onlooker.rows] == ["", "failed", ""]
    assert "crashed" in onlooker.rows[1].measurement.problem
    assert onlooker.survey.left_to_measure == 0
