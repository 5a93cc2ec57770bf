import json

import pytest

from hsaudio.model.tags import Tag
from hsaudio.workspace.workspace import Workspace
from tests.rigs.app import go_to


def tags(path):
    return {name: (tag.value, tag.confirmed) for name, tag in Workspace().tags(path).items()}


async def open_form(app):
    await app.until(lambda: app.document and app.document.assessment)
    await app.press("number_sign")
    await app.until(lambda: "Your findings" in app.text)


async def test_two_keys_confirm_what_is_proposed_and_one_undoes_it(launch, wav):
    async with launch(wav) as app:
        await open_form(app)
        assert "Comment" in app.text
        await app.press("enter")
        assert tags(wav)["rhythm"] == ("regular", True)
        assert tags(wav)["diastolic_murmur"] == ("absent", True)
        assert "systolic_grade" not in tags(wav)
        await app.press("u")
        assert tags(wav) == {}


async def test_a_grade_makes_its_murmur_present_and_the_screen_says_who_decided(
    app_for, wav, configure
):
    configure('[tags]\necho = ["normal", "AS"]')
    async with app_for((wav, "--annotator=kim")) as app:
        await open_form(app)
        await go_to(app, "grade")
        await app.press("right", "right")
        await go_to(app, "echo")
        await app.press("left")
        await go_to(app, "Comment")
        await app.press(*"[b]", "enter")
        await app.until(lambda: "systolic murmur: grade II (kim)" in app.text)
    assert tags(wav).items() >= {
        ("systolic_murmur", ("present", False)),
        ("systolic_grade", ("II", False)),
        ("echo", ("AS", False)),
        ("comment", ("[b]", False)),
    }


async def test_tags_are_reconciled_into_the_agreed_layer(app_for, hsaudio, wav):
    hsaudio("tag", wav, "s3=absent", "s4=absent", "--annotator=ann")
    hsaudio("tag", wav, "s3=present", "s4=present", "--annotator=bo")
    async with app_for((wav, "--annotator=ann", "--reference=bo")) as app:
        await app.until_marked()
        assert len(app.document.tag_differences) == 2
        await open_form(app)
        assert app.text.count("bo: present") == 2
        await go_to(app, "S3")
        await app.press("left", "enter")
        assert app.document.tag_differences == []

    def layer(name):
        written = json.loads(hsaudio("export", wav, "--layer", name, "--format=json").out)
        return [tag["value"] for tag in written["tags"] if tag["name"] in ("s3", "s4")]

    assert layer("agreed") == layer("manual") == ["present", "absent"]
    assert (layer("ann"), layer("bo")) == (["absent"] * 2, ["present"] * 2)


async def test_a_blind_annotator_sees_no_opinion_and_that_is_recorded(app_for, hsaudio, wav):
    wav.with_suffix(".txt").write_text("1 1.1 S1\n")
    hsaudio("import", wav, wav.with_suffix(".txt"), "--annotator=ann")
    hsaudio("import", wav, wav.with_suffix(".txt"), "--layer=lee")
    hsaudio("tag", wav, "s3=present", "--annotator=ann")
    async with app_for((wav, "--annotator=bo", "--blind")) as app:
        await open_form(app)
        assert ("[present]" in app.text, "[absent]" in app.text) == (False, False)
        await go_to(app, "S4")
        await app.press("right", "enter", "R")
        assert "Nothing is proposed" in app.text
        assert (len(app.document.marks), app.document.reference) == (0, None)
        assert ("blind, bo" in app.text, "S3" in app.text) == (True, False)
        plugins, _ = await app.app.services.catalogue()
        assert {"summary", "murmur", "s3"}.isdisjoint(plugin.name for plugin in plugins)
        await app.press("j", "1")

    def handed_over():
        return json.loads(hsaudio("export", wav, "--layer=bo", "--format=json").out)

    work = handed_over()
    assert (work["blind"], len(work["marks"])) == (True, 1)
    assert [Tag(**tag) for tag in work["tags"]] == [Tag("s4", "present", annotator="bo")]
    hsaudio("tag", wav, "s4=absent", "--annotator=bo")
    assert (handed_over()["blind"], handed_over()["marks"]) == (False, work["marks"])


@pytest.mark.parametrize("reference", ["ann", "."])
def test_blind_work_has_no_reference(hsaudio, wav, reference):
    assert hsaudio(wav, "--blind", "--reference", reference).code == 2


async def test_a_tag_that_only_the_colleague_declares_can_be_taken(
    app_for, hsaudio, wav, configure
):
    configure("[tags]\nward = []")
    hsaudio("tag", wav, "ward=east", "--annotator=bo")
    configure("")
    async with app_for((wav, "--annotator=ann", "--reference=bo")) as app:
        await open_form(app)
        await app.press("up", "right", "enter")
    assert tags(wav)["ward"] == ("east", False)
