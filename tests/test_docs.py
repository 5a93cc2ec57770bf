import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest

from hsaudio.store.settings import read_settings
from hsaudio.tui.bench.commands.catalogue import COMMANDS
from scripts import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    for folder in ("sessions/example", "plugins/example"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def test_the_python_examples_run(in_a_copy, capsys):
    names = {}
    for code in blocks(ROOT / "docs/reference/python.md", "python"):
        exec(code, names)
    assert len(names["table"].rows) == 6
    assert re.search(r"7\d bpm", capsys.readouterr().out)


@pytest.mark.parametrize(
    "line",
    [
        line
        for page in PAGES
        for block in blocks(page, "sh")
        for line in block.splitlines()
        if re.match(
            r"hsaudio (segment|denoise|cancel|analyze|export|report) .*sessions/example", line
        )
    ],
)
def test_commands_on_the_example_session_run(in_a_copy, hsaudio, line):
    assert hsaudio(*shlex.split(line, comments=True)[1:]).code == 0


def test_the_plugin_page_shows_the_example_as_it_is():
    analysis, _detector = blocks(ROOT / "docs/reference/plugins.md", "python")
    assert analysis == (ROOT / "plugins/example/loudness.py").read_text()


def test_the_plugin_pages_detector_runs(hsaudio, wav, tmp_path):
    (tmp_path / "loud.py").write_text(blocks(ROOT / "docs/reference/plugins.md", "python")[1])
    shown = hsaudio("analyze", "summary", wav, "--plugin-dir", tmp_path, "--format", "csv").out
    assert next(csv.DictReader(shown.splitlines()))["loud_s2"] == "absent"


def test_the_example_config_is_valid(tmp_path):
    (path := tmp_path / "config.toml").write_text(
        blocks(ROOT / "docs/guide/configuration.md", "toml")[0]
    )
    assert read_settings(path).keys.keys() <= COMMANDS.keys()


@pytest.mark.parametrize("name", reference.PAGES)
def test_generated_pages_are_current(name):
    written = (reference.FOLDER / name).read_text(encoding="utf-8")
    assert written == reference.page_text(name), "run `python -m scripts.reference`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]
