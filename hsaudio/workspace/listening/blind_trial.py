"""Blind listening: can two versions be told apart (ABX), and which is preferred?"""

import math
import random
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from hsaudio.audio.playback.listening import Listening
from hsaudio.store.session import now
from hsaudio.store.trials import Answer, Condition, TrialKind, TrialResult
from hsaudio.workspace.listening.trial_files import Row, TrialFiles
from hsaudio.workspace.listening.versions import Version

_HEADER = ("trial", "recording", "kind", "first", "second", "x", "chosen", "correct", "p_value")
_CONVINCING_P = 0.05


class BlindTrial:
    """A number of questions that is fixed beforehand. The recordings take turns.

    In an ABX question A and B are the first and second version, and X is secretly one of them. In
    a preference question A and B are the two in a secret order.
    """

    def __init__(
        self,
        kind: TrialKind,
        versions: tuple[Version, Version],
        paths: Sequence[Path],
        planned: int,
        listening: Listening,
        rng: random.Random | None = None,
    ) -> None:
        rng = rng or random.SystemRandom()
        self.versions = versions
        self._paths = rng.sample(list(paths), min(len(paths), planned))
        self._hidden = [rng.randrange(2) for _ in range(planned)]
        heard = {name: value for name, value in asdict(listening).items() if name != "ticks_s"}
        self.result = TrialResult(kind, planned, now(), tuple(map(_condition, versions)), heard)
        self._files = TrialFiles()

    @property
    def is_finished(self) -> bool:
        return len(self.result.answers) == self.result.planned

    @property
    def path(self) -> Path:
        """The recording of the current question."""
        return self._paths[len(self.result.answers) % len(self._paths)]

    @property
    def letters(self) -> dict[str, int]:
        """Which version, 0 or 1, each letter of the current question plays."""
        hidden = self._hidden[len(self.result.answers)]
        if self.result.kind == "abx":
            return {"a": 0, "b": 1, "x": hidden}
        return {"a": hidden, "b": 1 - hidden}

    @property
    def count(self) -> int:
        """The right answers so far or, for a preference, those for the first version."""
        is_abx = self.result.kind == "abx"
        return sum(each.chosen == (each.hidden if is_abx else 0) for each in self.result.answers)

    @property
    def verdict(self) -> str:
        """What a finished trial shows, in plain words."""
        result = self.result
        assert result.p_value is not None
        odds, is_shown = _odds(result.p_value), result.p_value <= _CONVINCING_P
        if result.kind == "abx":
            if is_shown:
                return f"You can tell them apart: guessing does as well only {odds}."
            return (
                f"You have not shown that you can tell them apart: guessing does as well {odds}. "
                "A difference may still be there."
            )
        if is_shown:
            liked = self.versions[2 * self.count < result.planned]
            return f"You prefer {liked}: chance splits as unevenly only {odds}."
        return f"You have shown no clear preference: chance splits as unevenly {odds}."

    def answer(self, letter: str) -> None:
        """Record that X is "a" or "b", or that this one is preferred."""
        answers = self.result.answers
        given = Answer(str(self.path), self._hidden[len(answers)], self.letters[letter])
        self.result = replace(self.result, answers=(*answers, given))
        if self.is_finished:
            two_sided = self.result.kind == "preference"
            p_value = binomial_p(self.count, self.result.planned, two_sided=two_sided)
            self.result = replace(self.result, p_value=p_value)

    def save(self, folder: Path) -> Path:
        """Write the answers so far as JSON and as CSV, and return the CSV's path."""
        return self._files.save(folder, self.result, _HEADER, self._rows())

    def _rows(self) -> list[Row]:
        result, names = self.result, [str(version) for version in self.versions]
        is_abx = result.kind == "abx"
        return [
            (
                *(number, answer.recording, result.kind, *names),
                names[answer.hidden] if is_abx else None,
                names[answer.chosen],
                answer.chosen == answer.hidden if is_abx else None,
                result.p_value,
            )
            for number, answer in enumerate(result.answers, 1)
        ]


def binomial_p(count: int, trials: int, *, two_sided: bool) -> float:
    """Return the exact chance that coin tosses give so many heads or more, or as uneven a split."""
    least = max(count, trials - count) if two_sided else count
    tail: float = sum(math.comb(trials, heads) for heads in range(least, trials + 1)) / 2**trials
    return min(2 * tail, 1.0) if two_sided else tail


def _odds(chance: float) -> str:
    if chance < 1e-6:
        return "once in over a million tries"
    if chance < 0.15:
        return f"once in {float(f'{1 / chance:.2g}'):,.0f} tries"
    return "nearly always" if chance >= 0.95 else f"in {10 * chance:.0f} of 10 tries"


def _condition(version: Version) -> Condition:
    if version.versus:
        return Condition(version.name, options={"versus": str(version.versus.source.absolute())})
    if version.method is None:
        return Condition(version.name)
    return Condition(version.name, version.method.kind, version.method.name, version.method.options)
