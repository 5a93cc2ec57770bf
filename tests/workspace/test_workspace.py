import asyncio
import os

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import PluginError
from hsaudio.model.caveats import spans_of
from hsaudio.plugin.method import Method
from hsaudio.workspace.finding import find_recordings, other_sites
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Scope, Setup, Workspace

MINE = Method("denoiser", "mine")
RANDOM = "return np.random.default_rng().random(len(job.recording.samples))"


@pytest.fixture
def pool():
    with WorkerPool(Setup()) as started:
        yield started


def heard(path, method=MINE, marks=None):
    return Workspace().process_cached(Scope(path, marks), method).value.samples


def test_cached_sound_is_reused_until_its_file_options_or_code_change(wav, normal, add_plugin):
    add_plugin("mine", "Denoiser", RANDOM)
    results = [heard(wav)]
    assert np.array_equal(heard(wav), results[0])
    results.append(heard(wav, Method("denoiser", "mine", {"strength": 0.5})))
    add_plugin("mine", "Denoiser", f"{RANDOM} / 2")
    results.append(heard(wav))
    write_wav(wav, normal.recording.with_samples(normal.clean))
    assert len({each.tobytes() for each in [*results, heard(wav)]}) == 4


def test_cached_sound_keeps_its_warnings_and_their_stretches(wav, add_plugin):
    add_plugin("mine", "Canceller", f"job.warn('odd\\n', where=[(2, 3), (1, 2.5)]); {RANDOM}")
    method = Method("canceller", "mine")
    first, second = (Workspace().process_cached(Scope(wav), method) for _ in range(2))
    assert np.array_equal(first.value.samples, second.value.samples)
    assert first.warnings == second.warnings == ("odd\n (1.0–3.0 s)",)
    assert spans_of(second.warnings) == ((1, 3),)


def test_any_denoiser_that_removes_the_heart_is_warned_of(wav, add_plugin):
    for gain, count in ((0.2, 1), (0.9, 0)):
        add_plugin(f"by{count}", "Denoiser", f"return {gain} * job.recording.samples")
        warnings = Workspace().process(Scope(wav), Method("denoiser", f"by{count}")).warnings
        assert sum("repeats with the beat was removed" in each for each in warnings) == count


def test_sound_made_from_marks_follows_the_marks(wav, normal, add_plugin):
    add_plugin(
        "mine", "Denoiser", "return np.full(len(job.recording.samples), float(len(job.marks())))"
    )
    assert [heard(wav, marks=normal.marks[:count])[0] for count in (2, 3)] == [2, 3]


def test_folders_are_walked_and_each_recording_counts_once(tmp_path):
    names = ["a.WAV", "._a.WAV", "b.wav", "b.hea", "c.hea", "notes.txt", "in/d.flac", ".hid/e.wav"]
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    found = find_recordings([tmp_path, tmp_path / "b.wav", tmp_path / "gone.wav"])
    assert [path.name for path in found.paths] == ["a.WAV", "b.wav", "c.hea", "d.flac"]
    assert found.problems == [f"{tmp_path / 'gone.wav'}: no such file or folder"]


def test_circor_names_give_the_other_sites(tmp_path):
    for name in ("12_AV.wav", "12_MV.wav", "12_MV.tsv", "123_MV.wav"):
        (tmp_path / name).touch()
    assert other_sites(tmp_path / "12_AV.wav") == [tmp_path / "12_MV.wav"]


def test_a_worker_reports_progress_and_survives_a_plugin_that_prints(pool, wav, add_plugin):
    body = "os.write(1, b'noise')\njob.progress(0.5)\nreturn job.recording.samples / 2"
    add_plugin("mine", "Denoiser", body)
    task, shares = pool.task(Workspace.process, Scope(wav), MINE), []
    task.on_progress = shares.append
    assert np.array_equal(task.result().value.samples, Workspace().load(wav).samples / 2)
    assert shares == [0.5]


def test_a_crashed_plugin_is_named_and_the_next_task_runs(pool, wav, add_plugin):
    add_plugin("mine", "Denoiser", "os._exit(1)")
    with pytest.raises(PluginError, match="denoiser mine crashed"):
        pool.task(Workspace.process, Scope(wav), MINE).result()
    assert pool.task(Workspace.load, wav).result().rate_hz == 4000


async def test_cancelling_the_wait_ends_the_plugins_process(pool, wav, add_plugin):
    add_plugin("mine", "Denoiser", "job.progress(os.getpid())\ntime.sleep(600)")
    task, pids = pool.task(Workspace.process, Scope(wav), MINE), []
    task.on_progress = pids.append
    waiting = asyncio.create_task(task.wait())
    while not pids:
        await asyncio.sleep(0.02)
    waiting.cancel()
    await asyncio.wait([waiting])
    with pytest.raises(OSError):  # noqa: PT011  (the kind differs from system to system)
        os.kill(int(pids[0]), 0)


def test_a_subfolder_that_is_refused_hides_no_other(tmp_path, wav):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "session.json").write_text('{"format": "hsaudio-session", "version": 9}')
    found = find_recordings([tmp_path])
    assert (found.paths, "version 9" in found.problems[0]) == ([wav], True)


def test_the_segmenters_reason_for_no_marks_is_given_every_time(wav, normal):
    write_wav(wav, normal.recording.with_samples(np.zeros(200)))
    for _ in range(2):
        assert "too short" in Workspace().working_marks(wav).warnings[0]


def test_a_file_is_the_same_object_until_it_changes_so_that_plugins_can_share_work(wav, normal):
    first = Workspace().load(wav)
    assert Workspace().load(wav) is first
    write_wav(wav, normal.recording.with_samples(normal.clean))
    assert Workspace().load(wav) is not first
