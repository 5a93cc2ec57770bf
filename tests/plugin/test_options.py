from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest

from hsaudio.plugin import Denoiser, UsageError, option
from hsaudio.plugin.options import options_of


@dataclass(frozen=True)
class Tuned(Denoiser):
    depth: int = option(3, "How deep.", low=1, high=9)
    rule: Literal["soft", "hard"] = option("soft", "Which rule.")
    gain_db: float | None = option(None, "How loud.")
    twice: bool = False

    def run(self, job):
        return job.recording.samples


OPTIONS = {declared.name: declared for declared in options_of(Tuned)}


def test_one_declaration_gives_type_range_choices_and_help():
    assert list(OPTIONS) == ["strength", "depth", "rule", "gain_db", "twice"]
    assert OPTIONS["depth"].allowed == "a whole number from 1 up to 9"
    assert (OPTIONS["rule"].choices, OPTIONS["rule"].help) == (("soft", "hard"), "Which rule.")


def test_numbers_become_the_options_own_type():
    tuned = Tuned(depth=np.int64(4), gain_db=2)
    assert (type(tuned.depth), type(tuned.gain_db)) == (int, float)


@pytest.mark.parametrize(
    "wrong",
    [
        {"depth": 0},
        {"depth": 2.5},
        {"depth": True},
        {"depth": None},
        {"rule": "firm"},
        {"gain_db": float("nan")},
        {"gain_db": float("inf")},
        {"strength": 1.1},
        {"twice": "yes"},
    ],
)
def test_a_wrong_value_is_refused_by_name(wrong):
    with pytest.raises(UsageError, match=f"{next(iter(wrong)).replace('_', '-')} must be"):
        Tuned(**wrong)


def test_typed_text_is_parsed():
    typed = {"depth": "7", "gain_db": " ", "twice": "True"}
    assert [OPTIONS[name].parse(text) for name, text in typed.items()] == [7, None, True]
    with pytest.raises(UsageError, match="not 'seven'"):
        OPTIONS["depth"].parse("seven")


def test_a_forgotten_decorator_and_an_unsupported_type_are_explained():
    class Undecorated(Denoiser):
        depth: int = option(3, "How deep.")

    @dataclass(frozen=True)
    class Listy(Denoiser):
        bands: tuple = ()

    with pytest.raises(TypeError, match="needs @dataclass"):
        options_of(Undecorated)
    with pytest.raises(TypeError, match="bands cannot be of type"):
        options_of(Listy)
