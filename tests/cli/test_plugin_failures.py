import pytest


def line_of(path, text):
    lines = path.read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)


@pytest.mark.parametrize(
    ("body", "fields", "culprit"),
    [
        ("pass\nreturn np.zeros(3).reshape(2, 2)", "", "reshape"),
        ("return self.helper()", "def helper(self):\n    return np.linalg.inv([1])", "linalg"),
        ("return 7", "", "def run"),
        ("pass", "broken = 1 / 0", "broken"),
        ("return (", "", "return ("),
    ],
)
def test_the_message_gives_the_plugins_own_line(hsaudio, wav, add_plugin, body, fields, culprit):
    path = add_plugin("mine", "Analysis", body, fields)
    result = hsaudio("analyze", "mine", wav)
    (line,) = result.err.splitlines()
    assert result.code == 1
    assert str(path) in line
    assert f"mine.py, line {line_of(path, culprit)})" in line


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_flag_gives_the_traceback_from_any_process(hsaudio, wav, rumble, add_plugin, jobs):
    add_plugin("mine", "Segmenter", r"raise ValueError('\x1b[2J')")
    result = hsaudio("segment", wav, rumble[0], "--method", "mine", "--jobs", jobs, "--traceback")
    assert result.err.count("Traceback (most recent call last):\n") == 2
    assert "\x1b" not in result.err


def test_the_flag_covers_a_plugin_that_does_not_load(hsaudio, wav, add_plugin):
    add_plugin("mine", "Analysis", "pass", "broken = 1 / 0")
    for call in (["analyze", "mine", wav], ["plugins"]):
        assert "broken = 1 / 0" in hsaudio(*call, "--traceback").err
        assert "Traceback" not in hsaudio(*call).err


def test_an_installed_plugins_failed_import_is_not_hidden(hsaudio, wav, tmp_path, monkeypatch):
    files = {
        "outside/__init__.py": "",
        "outside/mine.py": "\nimport not_installed",
        "outside-1.dist-info/METADATA": "Name: outside\nVersion: 1",
        "outside-1.dist-info/entry_points.txt": "[hsaudio.plugins]\nanalysis = outside",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    said = hsaudio("analyze", "mine", wav).err
    assert f"No module named 'not_installed' ({tmp_path / 'outside' / 'mine.py'}, line 2)" in said
