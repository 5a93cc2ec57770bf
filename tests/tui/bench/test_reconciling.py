from dataclasses import replace

import pytest

from hsaudio.model import Mark, Marks
from hsaudio.store.annotators import work_by_name
from hsaudio.store.sidecar import NamedLayer
from hsaudio.workspace.annotating import editing
from hsaudio.workspace.annotating.annotation import Annotation
from hsaudio.workspace.workspace import Setup, Workspace


@pytest.fixture
def theirs(wav, normal, propose):
    """Bo has one sound swapped, one later and one missing, and a murmur."""
    propose(wav, normal.marks)
    marks = list(normal.marks)
    marks[2], marks[5] = replace(marks[2], label="S2"), editing.moved(marks[5], 0.1, 0.1, 10)
    marks[8] = Mark(8.25, 8.45, "murmur")
    layer = NamedLayer(Marks(marks), notes="faint")
    Workspace().library.sidecar(wav).layer("bo").update(lambda _: layer)
    return layer.marks


def shape(marks):
    return [(mark.span, mark.label) for mark in marks]


async def test_each_difference_is_told_and_settled_by_one_key(at_bench, wav, normal, theirs):
    async with at_bench(wav) as user:
        said = [user.bench.message]
        for key in "TTOTO":  # the first only goes there
            user.press(key)
            said.append(user.bench.message.partition(". ")[0])
        assert said == [
            "bo's note: faint",
            "1/4 bo has S2 where you have S1",
            "1/3 bo's S2 lies 100 ms later",
            "1/2 Only you have this S1",
            "1/1 Only bo has this murmur",
            "No difference from bo is left",
        ]
    expected = [*normal.marks[:2], theirs[2], *normal.marks[3:8], *normal.marks[9:]]
    async with at_bench(wav) as user:
        assert (shape(user.document.marks), user.document.differences) == (shape(expected), [])


async def test_changing_a_settled_mark_opens_its_difference_again(at_bench, wav, theirs):
    async with at_bench(wav) as user:
        user.press("g", "T")
        user.bench.go_to(theirs[2].centre_s)
        user.press("x")
        assert (len(user.document.differences), user.document.differences[0].mine) == (4, None)
        user.press("u")
        assert len(user.document.differences) == 3


async def test_a_selection_is_settled_and_undone_at_once(at_bench, wav, normal, theirs):
    async with at_bench(wav) as user:
        user.press("home", "i", "end", "T")
        assert shape(user.document.marks) == shape(theirs)
        user.press("u", "end", "G")
        assert shape(user.document.marks) == shape(normal.marks)
        assert user.bench.message.startswith("4/4 Only bo has this murmur")


async def test_the_differences_show_in_the_title_and_the_lanes(launch, wav, theirs):
    async with launch(wav) as app:
        await app.until(lambda: app.document.reference)
        title, _, _, overview, *others = app.text.splitlines()
        assert "4 differences" in title
        assert overview.count("≠") == 4
        assert next(line for line in others if line.startswith("   bo ")).count("≠") == 2


async def test_finishing_a_recording_without_differences_puts_it_in_the_agreed_layer(
    app_for, hsaudio, wav
):
    hsaudio("segment", wav, "-o", labels := wav.with_name("same.json"))
    for name in ("ann", "bo"):
        hsaudio("import", wav, labels, "--annotator", name)
        Annotation.of(Workspace(Setup(annotator=name)).library, wav).set_review("done")
    async with app_for((wav, "--annotator=ann", "--reference=bo")) as app:
        await app.until_marked()
        assert "agreed" not in work_by_name(Workspace().library.sidecar(wav))
        await app.press("enter")
    works = work_by_name(Workspace().library.sidecar(wav))
    assert works["agreed"].manual.read() == works["ann"].manual.read()


async def test_rulings_leave_ones_own_work_as_it_was(at_bench, wav, theirs):
    async with at_bench(wav) as user:
        user.press("tab", "y")
        own = user.document.annotation.manual
        user.press("home", "i", "end", "T")
    works = work_by_name(Workspace().library.sidecar(wav))
    assert works["unnamed"].manual.read() == own != works["agreed"].manual.read()
