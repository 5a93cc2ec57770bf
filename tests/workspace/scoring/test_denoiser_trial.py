import csv
import io

import numpy as np
import pytest

from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording
from hsaudio.plugin.method import Method
from hsaudio.workspace.scoring.denoiser_trial import trial_span, try_denoiser
from hsaudio.workspace.workspace import Scope, Setup, Workspace

PLUGIN = """
from hsaudio.plugin import Denoiser

class Trial(Denoiser):
    def run(self, job):
        samples = job.recording.samples
        {body}
"""
BODIES = {
    "same": "return samples",
    "half": "return samples / 2",
    "broken": "raise RuntimeError('oops')",
    "onset": "job.warn(f'{job.beats()[0].start_s:.3f}'); return samples",
}


@pytest.fixture
def plugins(tmp_path):
    for name, body in BODIES.items():
        (tmp_path / f"{name}.py").write_text(PLUGIN.format(body=body), encoding="utf-8")
    return tmp_path


def tried(plugins, scope, name):
    workspace = Workspace(Setup(plugin_folders=(plugins,)))
    return try_denoiser(workspace, trial_span(workspace, scope).value, Method("denoiser", name))


def test_doing_nothing_leaves_the_added_noise_and_loses_nothing(plugins, wav, normal):
    trial = tried(plugins, Scope(wav, normal.marks), "same").value
    assert trial.removal_db == pytest.approx((1, 5, 10, 20), abs=0.01)
    assert (trial.loss_test_db, trial.murmur_band_db) == (99, 0)


def test_halving_scores_what_the_formulas_say(plugins, wav, normal):
    trial = tried(plugins, Scope(wav, normal.marks), "half").value
    expected = [-10 * np.log10((1 + 10 ** (-snr / 10)) / 4) for snr in (1, 5, 10, 20)]
    assert trial.removal_db == pytest.approx(expected, abs=0.1)
    assert (trial.loss_test_db, trial.murmur_band_db) == pytest.approx((6.02, -6.02), abs=0.01)


def test_marks_move_with_the_excerpt(plugins, wav, normal):
    first_s = next(beat.start_s for beat in normal.marks.beats() if beat.start_s > 3)
    outcome = tried(plugins, Scope(wav, normal.marks, start_s=3), "onset")
    assert float(*outcome.warnings) == pytest.approx(first_s - 3, abs=0.001)


def test_a_broken_denoiser_keeps_its_row_and_stops_no_other(hsaudio, plugins, wav):
    methods = ("--method", "broken", "--method", "half")
    result = hsaudio("compare", wav, "--plugin-dir", plugins, *methods, "--format", "csv")
    broken, half = csv.DictReader(io.StringIO(result.out))
    assert result.code == 1
    assert "denoiser broken failed: RuntimeError: oops" in result.err
    assert (broken["method"], broken["loss_test_db"]) == ("broken", "")
    for column in ("murmur_band_db", "between_beats_db", "sounds_db"):
        assert float(half[column]) == pytest.approx(-6.02, abs=0.01)


def test_every_denoiser_is_tried_even_on_a_short_clip(hsaudio, tmp_path, normal):
    clip = tmp_path / "clip.wav"
    write_wav(clip, normal.recording.with_samples(normal.recording.between(0.3, 0.35)))
    result = hsaudio("compare", clip, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(result.out)))
    installed = [
        each.name for each in Workspace().registry.catalogue()[0] if each.kind == "denoiser"
    ]
    assert result.code == 0
    assert [row["method"] for row in rows] == installed
    assert {row["murmur_band_db"] for row in rows} == {""}


def test_silence_and_unknown_names_get_a_reason(hsaudio, tmp_path):
    silent = tmp_path / "silent.wav"
    write_wav(silent, Recording(np.full(4000, 0.25), 4000))
    assert "silence cannot show" in hsaudio("compare", silent).err
    assert hsaudio("compare", silent, "--method", "nope").code == 2
