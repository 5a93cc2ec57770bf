import json
import sys
from pathlib import Path

import numpy as np
import pytest

import hsaudio as api
from hsaudio.model import PluginError, UsageError
from hsaudio.plugin.method import Method
from hsaudio.plugin.registry import Registry

EXAMPLE = Path(__file__).parents[2] / "plugins" / "example"


def test_the_example_works_as_a_single_file(hsaudio, wav, normal):
    done = hsaudio(
        "analyze", "loudness", wav, "--plugin-dir", EXAMPLE, "--sound", "S2", "--format", "csv"
    )
    header, *rows = done.out.splitlines()
    assert (done.code, header) == (0, "recording,time_s,level_db")
    times_s = [float(row.split(",")[1]) for row in rows]
    assert times_s == pytest.approx([m.centre_s for m in normal.marks.of("S2")], abs=0.06)


def test_an_entry_point_is_listed_without_being_imported(tmp_path, monkeypatch):
    (tmp_path / "outsider.py").write_text((EXAMPLE / "loudness.py").read_text())
    info = tmp_path / "outsider-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: outsider\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[hsaudio.plugins]\nanalysis.loud = outsider:Loudness\n")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry()
    with pytest.raises(UsageError, match="did you mean loud"):
        registry.load("analysis", "lout")
    assert "outsider" not in sys.modules
    assert registry.describe("analysis", "loud").summary.startswith("How loud")
    del sys.modules["outsider"]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import nowhere_to_be_found", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("x = 1", "one plugin class, not 0"),
        ("from hsaudio.plugin import Analysis\nclass It(Analysis): pass", "no run method"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_are_listed(hsaudio, tmp_path, source, cause):
    (tmp_path / "faulty.py").write_text(source)
    done = hsaudio("plugins", "--plugin-dir", tmp_path, "--format", "json")
    assert done.code == 0
    assert {"name", "kind", "summary"} == set(json.loads(done.out)[0])
    assert "plugin faulty" in done.err
    assert cause in done.err


def test_every_built_in_loads_and_has_a_summary_and_help():
    plugins, problems = Registry().catalogue()
    assert not problems
    assert all(each.summary and all(option.help for option in each.options) for each in plugins)


def test_a_file_that_hides_a_built_in_is_reported(hsaudio, add_plugin):
    path = add_plugin("wavelet", "Denoiser", "return job.recording.samples")
    assert f"{path} hides hsaudio_plugins.denoise.wavelet" in hsaudio("plugins").err


def test_code_beside_the_data_is_never_loaded(hsaudio, wav, monkeypatch):
    (wav.parent / "beats.py").write_text("raise SystemExit('loaded')")
    (wav.parent / "numpy.py").write_text("raise SystemExit('loaded')")
    (wav.parent / "copy.wav").write_bytes(wav.read_bytes())
    monkeypatch.chdir(wav.parent)
    assert hsaudio("analyze", "beats", ".", "--jobs", 2).code == 0


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("raise KeyError('x')", "KeyError"),
        ("sys.exit(0)", "SystemExit"),
        ("return 'rubbish'", "returned str, not ndarray"),
        ("return np.zeros(3)", "returned shape"),
        ("return job.recording.samples * np.nan", "must be finite"),
    ],
)
def test_a_plugin_that_fails_or_returns_rubbish_is_named(add_plugin, normal, body, cause):
    add_plugin("bad", "Denoiser", body)
    with pytest.raises(PluginError, match=f"denoiser bad failed: .*{cause}"):
        api.denoise(normal.recording, "bad")


def test_strength_blends_from_the_input_exactly(add_plugin, normal):
    add_plugin("mute", "Canceller", "return np.zeros_like(job.recording.samples)")
    for strength in (0, 0.75, 1):
        heard = api.cancel(normal.recording, "mute", strength=strength).samples
        np.testing.assert_allclose(heard, (1 - strength) * normal.recording.samples, rtol=1e-6)


def test_nothing_to_measure_is_a_warning_and_a_table_with_its_header(add_plugin, normal):
    add_plugin("picky", "Analysis", "job.beats(at_least=99)", "header = (Column('x_ms'),)")
    with pytest.warns(UserWarning, match="picky: needs 99 beats, but found 12"):
        table = api.analyze("picky", normal.recording, marks=normal.marks).table
    assert ([column.name for column in table.columns], table.rows) == (["x_ms"], ())


def test_the_fingerprint_changes_with_options_code_and_model(add_plugin):
    path = add_plugin("mine", "Denoiser", "return job.recording.samples")

    def fingerprint(**options):
        return Registry([path.parent]).fingerprint(Method("denoiser", "mine", options))

    seen = [fingerprint(), fingerprint(strength=0.5)]
    assert fingerprint() == seen[0]
    add_plugin("mine", "Denoiser", "return -job.recording.samples")
    seen.append(fingerprint())
    path.with_suffix(".npz").write_bytes(b"weights")
    assert len({*seen, fingerprint()}) == 4


def test_an_installed_module_that_cannot_import_another_says_which(tmp_path, monkeypatch):
    for folder in ("needy", "needy-1.dist-info"):
        (tmp_path / folder).mkdir()
    (tmp_path / "needy/plugin.py").write_text("import nowhere_to_be_found")
    (tmp_path / "needy-1.dist-info/METADATA").write_text("Name: needy\nVersion: 1\n")
    (tmp_path / "needy-1.dist-info/entry_points.txt").write_text(
        "[hsaudio.plugins]\nanalysis.needy = needy.plugin\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(PluginError, match="nowhere_to_be_found"):
        Registry().load("analysis", "needy")
    del sys.modules["needy"]
