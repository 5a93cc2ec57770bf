"""What is heard in a recording: each finding with its evidence, and the rule that pools it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple, get_args

import numpy as np

from hsaudio.model.marks import Label, Mark
from hsaudio.model.recording import Floats
from hsaudio.model.table import Cell, as_cell

Verdict = Literal["present", "absent", "unknown"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)

# Two detectors say where the heart can be heard, and all the others rest on them.
NOISE, AUDIBILITY = "noise", "audibility"

_RUN_BEATS = 8
_SUREST = 1e-4


@dataclass(frozen=True)
class FindingKind:
    """What a detector looks for. `name` is that of the finding's column and of its tag.

    `title` begins a sentence, and `heading` is a short name for lists. `words` stand for present,
    absent and unknown. `details` names the descriptors that are columns and tags too, each with
    the values that a person can choose; one of the `notable` values makes a usual finding stand
    out. A mark with this `label`, placed by hand in this `phase` of a beat, counts as the person's
    "present".
    """

    name: str
    title: str
    _: KW_ONLY
    heading: str = ""
    words: tuple[str, ...] = VERDICTS
    details: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    notable: tuple[str, ...] = ()
    label: Label | None = None
    phase: Literal["systole", "diastole"] | None = None

    @property
    def noun(self) -> str:
        """The title as it stands within a sentence: "systolic murmur", but "S3"."""
        first, rest = self.title[:1], self.title[1:]
        return first.lower() + rest if rest[:1].islower() else self.title

    def word(self, verdict: Verdict) -> str:
        """Return what a verdict is called, such as "irregular" for a rhythm's "present"."""
        return self.words[VERDICTS.index(verdict)]

    def verdict(self, word: str) -> Verdict | None:
        """Return the verdict that a word stands for, if any."""
        return dict(zip(self.words, VERDICTS, strict=True)).get(word)


class Evidence(NamedTuple):
    """A beat's number, its score from 0 to 1 and, if the finding sounds in that beat, where."""

    beat: int
    score: float
    mark: Mark | None = None


@dataclass(frozen=True)
class Rule:
    """How the evidence of any stretch of beats becomes one score and one verdict.

    The score comes from the mean of the beats' log odds. A finding that comes and goes would drown
    in that mean, so the best eight beats in a row count instead if they lead it by more than chance
    explains. A score from `absent_below` up to `present_from` is too close to call.
    """

    absent_below: float = 0.4
    present_from: float = 0.6

    def score(self, evidence: Sequence[Evidence]) -> float:
        """Return the pooled score of at least one beat."""
        odds = log_odds(np.array([each.score for each in evidence]))
        return float(1 / (1 + np.exp(-max(odds.mean(), _best_run(odds)))))

    def verdict(self, score: float) -> Verdict:
        """Return the verdict on a pooled score."""
        if score >= self.present_from:
            return "present"
        return "absent" if score < self.absent_below else "unknown"

    def finding(self, evidence: Sequence[Evidence]) -> "Finding":
        """Return the finding that the evidence amounts to."""
        if not evidence:
            return Finding("unknown", reason="too few beats")
        verdict = self.verdict(score := self.score(evidence))
        reason = "too close to call" if verdict == "unknown" else ""
        return Finding(verdict, score=score, reason=reason, evidence=evidence)


def log_odds(scores: Floats) -> Floats:
    """Return the log odds of some scores, which stay finite at 0 and 1."""
    bounded = np.clip(scores, _SUREST, 1 - _SUREST)
    return np.asarray(np.log(bounded / (1 - bounded)))


def _best_run(odds: Floats) -> float:
    """Return the best run's mean, less a toll that grows with the number of runs to choose from."""
    length = min(_RUN_BEATS, len(odds))
    toll = 1 + np.log(len(odds) / length) / 3
    return float(np.convolve(odds, np.ones(length) / length, "valid").max() - toll)


class Decision(NamedTuple):
    """Who ruled on a finding, and what the detector had said. A person may have given no name."""

    annotator: str
    proposed: Verdict

    @property
    def name(self) -> str:
        return self.annotator or "a person"


@dataclass(frozen=True)
class Finding:
    """A verdict, and what it rests on.

    `reason` says why it is unknown, and `description` what is heard, in a few words. `descriptors`
    hold its measurements by name. One that is present but `usual`, as a narrow split of S2 is, gets
    no highlight. The workstation sets `decision` if a person has ruled on it.
    """

    verdict: Verdict
    _: KW_ONLY
    score: float | None = None
    reason: str = ""
    description: str = ""
    descriptors: Mapping[str, Cell] = field(default_factory=dict)
    evidence: Sequence[Evidence] = ()
    usual: bool = False
    decision: Decision | None = None

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise ValueError(f"verdict must be one of {', '.join(VERDICTS)}, not {self.verdict!r}")
        evidence = tuple(
            Evidence(int(beat), float(score), mark) for beat, score, mark in self.evidence
        )
        descriptors = {name: as_cell(value) for name, value in self.descriptors.items()}
        score = None if self.score is None else float(self.score)
        vars(self).update(
            evidence=evidence, descriptors=descriptors, score=score, usual=bool(self.usual)
        )

    @property
    def stands_out(self) -> bool:
        """Whether it is present and worth pointing out."""
        return self.verdict == "present" and not self.usual

    @property
    def scores(self) -> dict[int, float]:
        """The score of each beat that was judged, by its number."""
        return {each.beat: each.score for each in self.evidence}

    @property
    def marks(self) -> dict[int, Mark]:
        """Where it sounds, by the beat's number, if it is present."""
        heard = self.evidence if self.verdict == "present" else ()
        return {each.beat: each.mark for each in heard if each.mark}


@dataclass(frozen=True)
class Assessment:
    """Whether the heart can be heard well enough to judge, and the findings by name.

    `audibility` is present if it can; if not, its `reason` says why, and every finding on which no
    person has ruled is unknown. Its descriptors are the columns of the analysis `quality`.
    `comment` is a person's own.
    """

    audibility: Finding
    kinds: tuple[FindingKind, ...] = ()
    findings: Mapping[str, Finding] = field(default_factory=dict)
    comment: str = ""

    def __getitem__(self, name: str) -> Finding:
        return self.findings[name]

    def items(self) -> list[tuple[FindingKind, Finding]]:
        """Return each finding with its kind, in the order in which they are shown."""
        return [(kind, self.findings[kind.name]) for kind in self.kinds]
