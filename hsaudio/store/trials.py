"""The result of a blind listening trial or a round of practice, as it is stored."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from hsaudio.store.json_file import JsonFile, Schema

TrialKind = Literal["abx", "preference", "practice"]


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
    """`hidden` is the condition that X was, or that A was; `chosen` the one picked. Both 0 or 1.

    In practice they are the right answer and the given one, with 1 for a `finding` that is present,
    and `source` says where the right one came from.
    """

    recording: str
    hidden: int
    chosen: int
    finding: str = ""
    source: str = ""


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
    fields = asdict(result)
    answers = [
        {name: value for name, value in each.items() if value != ""} for each in fields["answers"]
    ]
    return fields | {"conditions": list(fields["conditions"]), "answers": answers}


_TRIAL = Schema("hsaudio-trial", TrialResult(), _parse, _dump)
