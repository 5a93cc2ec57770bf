"""`score` and `groups`, as their commands do them. A recording that fails raises its error."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar, cast

from hsaudio.formats.labels import LabelFile
from hsaudio.formats.recording_sheet import Headings
from hsaudio.model import Marks, Report, UsageError
from hsaudio.model.report import with_provenance
from hsaudio.plugin.options import Value
from hsaudio.store.sidecar import layer_name
from hsaudio.workspace.api.arguments import (
    AnyPath,
    Chosen,
    check_time_unit,
    method_of,
    warn,
    workspace_at,
)
from hsaudio.workspace.provenance import Provenance
from hsaudio.workspace.scoring.agreement import TOLERANCE_S

_T = TypeVar("_T")


def score(
    reference: AnyPath | Marks,
    candidate: AnyPath | Marks,
    *,
    reference_layer: str | None = None,
    candidate_layer: str | None = None,
    methods: Sequence[Chosen] = (),
    tolerance_ms: float = 1000 * TOLERANCE_S,
    subjects: AnyPath | None = None,
    time_unit: str | None = None,
    sessions: AnyPath | None = None,
) -> Report:
    """Return how well two sides agree. They are two `Marks`, or paths as for `hsaudio score`.

    Each segmenter in `methods` marks the candidate's recordings, and is tested against the first.
    """
    # These bring in SciPy, which most programs that import hsaudio need not wait for.
    from hsaudio.workspace.scoring.score_report import score_report
    from hsaudio.workspace.scoring.scored import Scored
    from hsaudio.workspace.scoring.scoring import Scoring
    from hsaudio.workspace.scoring.sides import Side

    check_time_unit(time_unit)
    if not tolerance_ms >= 0:
        raise UsageError(f"tolerance_ms must be 0 or more, not {tolerance_ms}")
    workspace, tolerance_s = workspace_at(sessions), tolerance_ms / 1000
    provenance = Provenance(workspace, (), (), settings={"tolerance_ms": tolerance_ms})
    if isinstance(reference, Marks) or isinstance(candidate, Marks):
        if not (isinstance(reference, Marks) and isinstance(candidate, Marks)) or methods:
            raise UsageError("marks can be scored only against marks; read_marks reads a file")
        one = Scored.of(LabelFile(reference), LabelFile(candidate), tolerance_s, None)
        report = score_report({"": {"marks": one}}, {}, tolerance_s)
        warn("", report.warnings)
        return with_provenance(report.value, provenance.facts)
    scoring = Scoring(
        Side(Path(reference), reference_layer and layer_name(reference_layer)),
        Side(Path(candidate), candidate_layer and layer_name(candidate_layer)),
        [method_of(workspace, "segmenter", each, {}) for each in _listed(methods)],
        tolerance_s,
        time_unit,
        None if subjects is None else Path(subjects),
    )
    pairs = scoring.pairs(workspace)
    named = scoring.subjects_by_name(pairs.value)
    scored = {name: scoring.score(workspace, pair) for name, pair in pairs.value.items()}
    report = scoring.report({name: each.value for name, each in scored.items()}, named.value)
    for name, each in scored.items():
        warn(name, each.warnings)
    warn("", [*pairs.warnings, *named.warnings, *report.warnings])
    return with_provenance(report.value, scoring.traced(provenance, pairs.value).facts)


def groups(
    name: Chosen,
    labels: AnyPath,
    /,
    *,
    target: str | None = None,
    order: Sequence[str] = (),
    measures: Sequence[str] = (),
    table: int = 1,
    recording_columns: Sequence[str] = (),
    subject_column: str | None = None,
    sessions: AnyPath | None = None,
    **options: Value,
) -> Report:
    """Return tests of an analysis's columns against a label or a tag, as `hsaudio groups` does."""
    from hsaudio.workspace.studies import comparing
    from hsaudio.workspace.studies.targets import labelled_recordings

    if table < 1:
        raise UsageError(f"tables count from 1, so there is no table {table}")
    workspace, sheet = workspace_at(sessions), Path(labels)
    method = method_of(workspace, "analysis", name, options)
    comparing.check_comparable(workspace, method)
    headings = Headings(tuple(_listed(recording_columns)), subject_column)
    found = comparing.sorted_into_groups(
        labelled_recordings(workspace, sheet, target, headings), [*map(str, _listed(order))]
    )
    warn(sheet, found.warnings)
    paths, tables = found.value.paths, {}
    for path in paths:
        analysed = comparing.analysis_table(workspace, path, method, table, found.value.target)
        warn(path, analysed.warnings)
        tables[path] = analysed.value
    lacking = f"{method.name} has no table {table}"
    report = comparing.compared(found.value, tables, _listed(measures), lacking)
    settings = {
        "target": target,
        "order": [*map(str, _listed(order))],
        "measures": _listed(measures),
        "table": table,
    }
    inputs = [*[sheet] * sheet.is_file(), *paths]
    provenance = Provenance(workspace, [method], inputs, settings=settings)
    return with_provenance(report, provenance.with_layer("working", paths).facts)


def _listed(given: Sequence[_T]) -> list[_T]:
    """Take one name as a list of it, and not of its letters."""
    return [cast(_T, given)] if isinstance(given, str) else list(given)
