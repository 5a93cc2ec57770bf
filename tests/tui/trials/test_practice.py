import csv

import pytest

from hsaudio.dsp import rms
from hsaudio.formats.audio import write_wav
from hsaudio.store.trials import trial_file
from hsaudio.synthetic import DEMOS, synthesize
from hsaudio.tui.kit.form import Form
from hsaudio.workspace.listening.practice import prepare_case
from hsaudio.workspace.workspace import Workspace
from tests.rigs.app import go_to


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "teaching").mkdir()
    for name, demo in (("alpha", "murmur"), ("beta", "normal"), ("gamma", "s3")):
        write_wav(folder / f"{name}.wav", synthesize(DEMOS[demo]).recording)
    return folder


def sheet(folder, text):
    (path := folder.parent / "answers.csv").write_text(text, encoding="utf-8")
    return path


async def answer(app, *heard):
    await app.until(lambda: "Listen for as long" in app.text)
    assert not any(hint in app.text for hint in (".wav", "S1", "⣿", "present"))
    await app.press("enter")
    assert isinstance(app.app.screen, Form)
    for title in heard:
        await go_to(app, title)
        await app.press("right")
    await app.press("enter")
    await app.until(lambda: "you said" in app.text)


def line(app, start):
    return next(" ".join(each.split()) for each in app.text.splitlines() if start in each)


async def test_a_whole_round_is_scored_saved_and_its_miss_repeated(app_for, folder, speaker):
    answers = sheet(folder, "recording,systolic_murmur\nalpha.wav,present\nbeta.wav,absent\n")
    async with app_for(["practice", folder, "--answers", answers]) as app:
        for _ in range(2):
            await answer(app)
            if "alpha.wav" in app.text:
                assert line(app, "Systolic") == "Systolic murmur absent present WRONG the sheet"
                await app.until(lambda: speaker.player.playing)
                whole = rms(speaker.hear(3))
                await app.press("exclamation_mark")
                assert "sound altered" in app.text
                assert rms(speaker.hear(3)) < 0.7 * whole
            await app.press("enter")
        assert "right in 1 of 2 recordings" in app.text
        assert line(app, "Systolic") == "Systolic murmur 0 of 1 1 of 1 0 of 2"
        await app.press("enter")
        await answer(app, "Systolic murmur")
        assert "1 of 1   alpha.wav" in app.text
        await app.press("enter")
        assert ("right in 1 of 1" in app.text, "repeat" in app.text) == (True, False)
    results = [trial_file(path).read() for path in Workspace().library.trials_folder.glob("*.json")]
    assert sorted((each.kind, len(each.answers)) for each in results) == [
        ("practice", 1),
        ("practice", 2),
    ]
    rows = [
        (row["right"], row["given"], row["source"])
        for path in Workspace().library.trials_folder.glob("*.csv")
        for row in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
    ]
    assert ("present", "absent", "the sheet") in rows
    assert not Workspace().library.sidecar(folder / "alpha.wav").has_work()


async def test_the_detectors_answers_are_named_and_a_broken_file_is_left_out(app_for, folder):
    (folder / "broken.wav").write_bytes(b"RIFF")
    async with app_for(["practice", folder / "gamma.wav", folder / "broken.wav"]) as app:
        await answer(app, "S3")
        assert line(app, "S3") == "S3 present present right the detector, which can err"
        await app.press("escape")
        assert "right in 1 of 1 recording" in app.text


def test_a_sheet_outweighs_a_tag_and_either_leaves_the_detector_unscored(hsaudio, folder):
    path = folder / "alpha.wav"
    assert hsaudio("tag", path, "s3=present", "s4=present", "--annotator", "bo").code == 0
    case = prepare_case(Workspace(), path, {"s4": "absent"})
    assert case.sources == {"s3": "bo", "s4": "the sheet"}
    assert [case.assessment[name].verdict for name in ("s3", "s4")] == ["present", "absent"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("recording,grade\nalpha.wav,2\n", "no column is named after a finding"),
        ("recording,s3\nalpha.wav,loud\n", "line 2: s3 must be one of present, absent, unknown"),
        ("recording,s3\nalpha.wav,unknown\n", "no answer for any of these recordings"),
    ],
)
def test_a_sheet_without_answers_is_refused(hsaudio, folder, text, said):
    result = hsaudio("practice", folder, "--answers", sheet(folder, text))
    assert (result.code, said in result.err, "answers.csv" in result.err) == (1, True, True)
