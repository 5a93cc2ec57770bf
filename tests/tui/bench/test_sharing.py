import shutil

import numpy as np
import pytest
import soundfile

from hsaudio.workspace.listening.versus import Versus


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


async def test_the_clip_is_what_the_same_flags_save(launch, wav, hsaudio, add_plugin, configure):
    add_plugin("flip", "Denoiser", "return -0.5 * job.recording.samples")
    configure('methods.denoiser = "flip"')
    async with launch(wav) as app:
        await app.press("d", "h", "f")
        await app.until(lambda: app.bench.hearing.heard.name == "denoised")
        app.bench.hearing.set_loop([(1, 2)])
        await app.press("I", "tab", "enter")
        await app.until(wav.with_name("normal_denoised_clip.flac").exists)
    flags = "--version denoised --speed 0.5 --filter bell --start 1 --end 2 -o flags.wav"
    hsaudio("play", wav, *flags.split())
    saved, wanted = (soundfile.read(name)[0] for name in ("normal_denoised_clip.flac", "flags.wav"))
    assert np.array_equal(saved, wanted)


async def test_an_excerpt_is_saved_at_the_level_that_is_heard(launch, wav, normal, hsaudio):
    soundfile.write("part.wav", normal.recording.between(2, 5), 4000, "FLOAT")
    async with launch(wav) as app:
        app.bench.services.versus = Versus.of([wav], wav.with_name("part.wav"))
        await app.press("V")
        await app.until(lambda: app.bench.hearing.heard.versus)
        app.bench.hearing.set_loop([(3, 4)])
        await app.press("I", "enter")
        await app.until(lambda: list(wav.parent.glob("*_clip.wav")))
    hsaudio("play", wav, "--start", 3, "--end", 4, "-o", "own.wav")
    saved, own = (soundfile.read(name)[0] for name in (*wav.parent.glob("*_clip.wav"), "own.wav"))
    assert saved.std() == pytest.approx(own.std(), rel=0.02)


async def test_a_page_holds_the_subjects_sites_and_can_be_anonymous(launch, tmp_path, normal):
    soundfile.write("4711_AV.wav", normal.recording.between(0, 3), 4000)
    shutil.copy("4711_AV.wav", "4711_MV.wav")
    async with launch(tmp_path / "4711_AV.wav") as app:
        await app.press("Z", "tab", "tab", "right", "enter")
        await app.until((tmp_path / "report.html").exists)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<audio") == 6
    assert "4711_" not in page


async def test_a_wrong_name_keeps_the_form_open(launch, wav):
    async with launch(wav) as app:
        await app.press("Z", "end", "x", "enter")
        assert "must end in .html" in app.text
