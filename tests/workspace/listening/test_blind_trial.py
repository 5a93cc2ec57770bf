import csv
import random
from pathlib import Path

import pytest
from scipy.stats import binomtest

from hsaudio.audio.playback.listening import Listening
from hsaudio.plugin.method import Method
from hsaudio.store.trials import Condition, trial_file
from hsaudio.workspace.listening.blind_trial import BlindTrial, binomial_p
from hsaudio.workspace.listening.versions import ORIGINAL, Version

VERSIONS = ORIGINAL, Version(Method("denoiser", "wavelet", {"depth": 4}))


def trial_of(kind, planned, paths=("=1+1.wav",)):
    return BlindTrial(kind, VERSIONS, [*map(Path, paths)], planned, Listening(), random.Random(1))


@pytest.mark.parametrize(("count", "trials"), [(0, 5), (8, 16), (12, 16), (3, 17), (200, 200)])
def test_p_values_agree_with_scipy(count, trials):
    for two_sided, alternative in ((False, "greater"), (True, "two-sided")):
        expected = binomtest(count, trials, alternative=alternative).pvalue
        assert binomial_p(count, trials, two_sided=two_sided) == pytest.approx(expected)


def test_a_perfect_listener_is_saved_with_method_and_settings(tmp_path):
    trial = trial_of("abx", 10)
    while not trial.is_finished:
        assert trial.result.p_value is None
        trial.answer("ab"[trial.letters["x"]])
        sheet = trial.save(tmp_path)
    saved = trial_file(sheet.with_suffix(".json")).read(pytest.fail)
    assert (saved, saved.p_value) == (trial.result, 2**-10)
    assert saved.conditions[1] == Condition("denoised", "denoiser", "wavelet", {"depth": 4})
    rows = list(csv.DictReader(sheet.read_text().splitlines()))
    assert {row["chosen"] for row in rows} == {"original", "denoised by wavelet depth=4"}
    assert [row["recording"][0] for row in rows] == ["'"] * 10


@pytest.mark.parametrize("kind", ["abx", "preference"])
def test_always_giving_one_answer_scores_as_chance(kind):
    trial = trial_of(kind, 200)
    while not trial.is_finished:
        trial.answer("a")
    assert trial.result.p_value > 0.05


@pytest.mark.parametrize(
    ("kind", "for_first", "says"),
    [
        ("abx", 12, "You can tell them apart: guessing does as well only once in 26 tries."),
        ("abx", 11, "not shown that you can tell them apart: guessing does as well once in 10"),
        ("abx", 8, "in 6 of 10 tries. A difference may still be there."),
        ("abx", 0, "nearly always"),
        ("preference", 13, "You prefer original: chance splits as unevenly only once in 47"),
        ("preference", 0, "You prefer denoised by wavelet depth=4: "),
        ("preference", 12, "no clear preference"),
    ],
)
def test_the_verdict_in_plain_words(kind, for_first, says):
    trial = trial_of(kind, 16)
    for number in range(16):
        trial.answer("ab"[trial.letters["x" if kind == "abx" else "a"] ^ (number >= for_first)])
    assert says in trial.verdict


def test_the_recordings_of_a_list_take_turns():
    trial = trial_of("preference", 6, "abc")
    while not trial.is_finished:
        trial.answer("a" if trial.letters["a"] == 1 else "b")
    assert sorted(answer.recording for answer in trial.result.answers) == list("aabbcc")
    assert (trial.count, trial.result.p_value) == (0, 2 / 64)
