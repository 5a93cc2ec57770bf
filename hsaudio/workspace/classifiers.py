"""Users' own classifiers joined to the workspace: cached features, training and verdicts."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from hsaudio.learn.examples import Examples
from hsaudio.learn.labels import Labels, examples_of
from hsaudio.learn.reports import verdict_report
from hsaudio.learn.saved import Model, read_model
from hsaudio.model import Floats, InputError, Report, UsageError
from hsaudio.plugin.method import Method
from hsaudio.store import places
from hsaudio.store.sidecar import dump_marks
from hsaudio.store.sounds import content_key
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_ANALYSIS = "features"
_BEAT_COLUMN = "beat"


@dataclass(frozen=True, eq=False)
class Measured:
    """A recording's features: a row per beat, one for the whole, or none if it gave nothing."""

    names: tuple[str, ...]
    rows: Floats


def user_models() -> list[Path]:
    """Return the model files that the user has put in the config folder. None is opened."""
    return sorted((places.config_folder() / "models").glob("[!.]*.json"))


def chosen_feature_set(workspace: Workspace, name: str | None) -> str:
    """Return the name of a set, by default the analysis's own. Raises UsageError if unknown."""
    options = workspace.registry.describe("analysis", _ANALYSIS).options
    sets = next(each for each in options if each.name == "set")
    if name is not None and name not in sets.choices:
        raise UsageError(f"features must be {sets.allowed}, not {name!r}")
    return name or str(sets.default)


def features_method(feature_set: str, *, uses_ecg: bool = True) -> Method:
    """Return the analysis that gives a set's features."""
    ecg = "always" if uses_ecg else "never"
    return Method("analysis", _ANALYSIS, {"set": feature_set, "per_beat": True, "ecg": ecg})


def measure(
    workspace: Workspace, scope: Scope, feature_set: str, *, uses_ecg: bool = True
) -> Outcome[Measured]:
    """Return a recording's features through the cache. Correcting a mark measures it afresh."""
    method = features_method(feature_set, uses_ecg=uses_ecg)
    marks = workspace.working_marks(scope.path).value if scope.marks is None else scope.marks
    key = *workspace.cache_key(scope.path, method), dump_marks(marks), scope.start_s, scope.end_s
    if not (stored := workspace.cache.get(*key)):
        found = workspace.analyze([Scope(scope.path, marks, scope.start_s, scope.end_s)], method)
        table = found.value.table
        columns = [column.name for column in table.columns]
        stored = json.dumps([columns, table.rows, found.warnings]).encode()
        workspace.cache.put(stored, *key)
    names, rows, warnings = json.loads(stored)
    kept = [at for at, name in enumerate(names) if name != _BEAT_COLUMN]
    values = np.array(rows, dtype=float).reshape(len(rows), len(names))[:, kept]
    return Outcome(Measured(tuple(names[at] for at in kept), values), tuple(warnings))


def gather(labels: Labels, measured: Mapping[Path, Measured]) -> Outcome[Examples]:
    """Return the recordings that have features. A copy is left out, lest it span two folds."""
    kept: dict[bytes, int] = {}
    warnings = []
    for index, row in enumerate(labels.rows):
        if row.path in measured and len(values := measured[row.path].rows):
            first = kept.setdefault(values.tobytes(), index)
            if first != index:
                warnings.append(f"{row.path}: left out: a copy of {labels.rows[first].path}")
    if not kept:
        raise InputError("no recording gave any features")
    rows = [labels.rows[index] for index in kept.values()]
    return Outcome(examples_of(rows, [measured[row.path].rows for row in rows]), tuple(warnings))


def load_model(workspace: Workspace, path: Path) -> Model:
    """Return the model in a file, or raise InputError if it cannot be applied here."""
    model = _read_last(path, path.is_file() and content_key(path))
    try:
        chosen_feature_set(workspace, model.feature_set)
    except UsageError as error:
        raise InputError(f"{path}: {error}") from error
    return model


def classify(workspace: Workspace, scope: Scope, model_path: Path) -> Outcome[Report]:
    """Return a model's verdict on a recording: no row, and a warning, if it gave no features."""
    model = load_model(workspace, model_path)
    found = measure(workspace, scope, model.feature_set, uses_ecg=model.uses_ecg)
    columns = {name: at for at, name in enumerate(found.value.names)}
    if not columns.keys() >= set(model.features):
        raise InputError(
            f"{model_path}: made with another edition of the {model.feature_set} features; "
            "train it again"
        )
    rows = found.value.rows[:, [columns[name] for name in model.features]]
    return Outcome(verdict_report(model, rows), found.warnings)


@lru_cache(maxsize=1)
def _read_last(path: Path, _content: object) -> Model:
    return read_model(path)
