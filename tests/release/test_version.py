"""A version names one set of results: once it is released, any change needs a higher one."""

from configparser import ConfigParser
from pathlib import Path

import pytest

import hsaudio
from tests.release.surface import build

RELEASES = sorted(Path(__file__).parent.glob("frozen/*.txt"))


def numbers(version):
    return tuple(map(int, version.partition("-")[0].split(".")))


def may_follow(release, version):
    frozen = ConfigParser(delimiters=":", interpolation=None, strict=False)
    frozen.optionxform = str
    frozen.read(release, encoding="utf-8")
    if numbers(version) != numbers(release.stem):
        return numbers(version) > numbers(release.stem)
    return all(frozen.get("build", key, fallback="").split() == [*now] for key, now in build())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_code_or_models_that_differ_from_a_release_have_a_higher_version(release):
    assert may_follow(release, hsaudio.__version__), "raise the version in hsaudio/_version.py"


def test_a_release_keeps_its_version_only_while_every_digest_stays(tmp_path):
    lines = [" ".join([f"{key}:", *digests]) for key, digests in build()]
    (release := tmp_path / "1.9.0.txt").write_text("\n".join(["[build]", *lines]))
    assert [may_follow(release, each) for each in ("1.8.0", "1.9.0")] == [False, True]
    release.write_text(release.read_text() + "0")
    assert [may_follow(release, each) for each in ("1.9.0", "1.10.0")] == [False, True]
