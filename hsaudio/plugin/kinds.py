"""The five kinds of plugin.

A plugin is a frozen dataclass: its fields are its options, the first line of its docstring is its
summary, and `run` does the work.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, get_args

from hsaudio.model import Column, Finding, FindingKind, Floats, Marks, Report
from hsaudio.plugin.job import Job
from hsaudio.plugin.options import option, options_of

Kind = Literal["segmenter", "denoiser", "canceller", "detector", "analysis"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Plugin:
    """What the kinds share: options that are checked on construction."""

    kind: ClassVar[Kind]

    def __post_init__(self) -> None:
        for declared in options_of(type(self)):
            object.__setattr__(self, declared.name, declared.check(getattr(self, declared.name)))


@dataclass(frozen=True)
class Segmenter(Plugin, ABC):
    """Finds S1 and S2."""

    kind = "segmenter"

    @abstractmethod
    def run(self, job: Job) -> Marks:
        """Return marks with their confidence; none where no heart is heard."""


@dataclass(frozen=True)
class Processor(Plugin, ABC):
    """Takes something out of the sound. The workstation applies `strength`, not the plugin."""

    strength: float = option(1.0, "How much is taken out; 0 is the input exactly.", low=0, high=1)

    @abstractmethod
    def run(self, job: Job) -> Floats:
        """Return fully processed samples of the input's rate, length, alignment and scale."""


@dataclass(frozen=True)
class Denoiser(Processor):
    """Keeps the heart, with its murmurs, and removes the rest."""

    kind = "denoiser"


@dataclass(frozen=True)
class Canceller(Processor):
    """Removes the heart and keeps the rest."""

    kind = "canceller"


@dataclass(frozen=True)
class Detector(Plugin, ABC):
    """Judges whether something can be heard. All detectors together make the assessment.

    `finds` declares its findings. Detectors run, and their findings are shown, in order of `rank`;
    `job.assessment()` gives a detector the audibility and the findings of those before it.
    """

    kind = "detector"
    finds: ClassVar[Sequence[FindingKind]] = ()
    rank: ClassVar[int] = 100

    @abstractmethod
    def run(self, job: Job) -> Mapping[str, Finding]:
        """Return each of `finds` by its name, for the job's span."""


@dataclass(frozen=True)
class Reporter(Plugin):
    """What both forms of analysis share.

    `question` is the heading that the app lists the analysis under. `header` holds the main
    table's columns, so that a recording with nothing to measure keeps them.
    """

    kind = "analysis"
    question: ClassVar[str] = "More"
    header: ClassVar[Sequence[Column]] = ()


@dataclass(frozen=True)
class Analysis(Reporter, ABC):
    """Measures one recording."""

    @abstractmethod
    def run(self, job: Job) -> Report:
        """Return tables and figures for the job's span."""


@dataclass(frozen=True)
class JointAnalysis(Reporter, ABC):
    """Sets several recordings against each other; with `takes_two`, exactly two."""

    takes_two: ClassVar[bool] = False

    @abstractmethod
    def run(self, jobs: Sequence[Job]) -> Report:
        """Return one report on all. Raise UsageError if their number does not suit."""
