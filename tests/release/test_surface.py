"""Whatever a release offered is still there. The files in `frozen` are never edited."""

from configparser import ConfigParser
from pathlib import Path

import pytest

from tests.release.surface import ANY_TEXT, SECTIONS


def promised(section):
    for path in Path(__file__).parent.glob("frozen/*.txt"):
        release = ConfigParser(delimiters=":", interpolation=None)
        release.optionxform = str
        release.read(path, encoding="utf-8")
        for place, names in release[section.__name__].items():
            yield place, names.split()


@pytest.mark.parametrize("section", SECTIONS)
def test_nothing_that_was_released_has_gone(section, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    offered, released = dict(section()), list(promised(section))
    assert released
    assert [place for place, _ in released if place not in offered] == []
    gone = {
        place: sorted({*names} - {*offered[place]})
        for place, names in released
        if ANY_TEXT not in offered[place]
    }
    assert {place: names for place, names in gone.items() if names} == {}
    # A script may read a CSV by position, so new columns go last.
    moved = [
        place
        for place, names in released
        if place.endswith("--format csv") and offered[place][: len(names)] != names
    ]
    assert moved == []
