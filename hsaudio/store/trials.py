"""The result of a blind listening trial, as it is stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from hsaudio.store.json_file import JsonFile, Schema

TrialKind = Literal["abx", "preference"]


@dataclass(frozen=True)
class Condition:
    """One of the two sounds compared. The original and another file have no kind and no method.

    Another file, or the folder that holds it, is named by the option `versus`.
    """

    version: str
    kind: str = ""
    method: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    """`hidden` is the condition that X was, or that A was; `chosen` the one picked. Both 0 or 1."""

    recording: str
    hidden: int
    chosen: int


@dataclass(frozen=True)
class TrialResult:
    """`p_value` stays None until all the planned answers are in."""

    kind: TrialKind = "abx"
    planned: int = 0
    started_at: str = ""
    conditions: tuple[Condition, ...] = ()
    listening: Mapping[str, Any] = field(default_factory=dict)
    p_value: float | None = None
    answers: tuple[Answer, ...] = ()


def trial_file(path: Path) -> JsonFile[TrialResult]:
    """Return the file of one trial."""
    return JsonFile(path, _TRIAL)


def _parse(fields: dict[str, Any]) -> TrialResult:
    return TrialResult(
        fields["kind"],
        fields["planned"],
        fields["started_at"],
        tuple(Condition(**each) for each in fields["conditions"]),
        fields["listening"],
        fields["p_value"],
        tuple(Answer(**each) for each in fields["answers"]),
    )


def _dump(result: TrialResult) -> dict[str, object]:
    fields = asdict(result).items()
    return {name: list(value) if isinstance(value, tuple) else value for name, value in fields}


_TRIAL = Schema("hsaudio-trial", TrialResult(), _parse, _dump)
