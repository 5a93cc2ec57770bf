"""One recording's cells in a work list: from its marks, its other side and the analyses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import nextafter
from pathlib import Path
from statistics import fmean

from hsaudio.model import Cell, Column, HsaudioError, Marks, Table, UsageError
from hsaudio.plugin.method import Method
from hsaudio.render.cells import heading
from hsaudio.workspace.reconciling.differences import Disagreement
from hsaudio.workspace.reconciling.other_side import other_side
from hsaudio.workspace.worklist import columns
from hsaudio.workspace.workspace import Scope, Workspace


@dataclass(frozen=True)
class Measurement:
    """A recording's cells by name, and the columns that analyses gave for them.

    `flaw` is a word or two on what is amiss with this recording, and `problem` says what failed.
    `plugin_problems` would be the same for any recording.
    """

    values: Mapping[str, Cell] = field(default_factory=dict)
    columns: tuple[Column, ...] = ()
    flaw: str = ""
    problem: str = ""
    plugin_problems: tuple[str, ...] = ()


def analyses(workspace: Workspace) -> list[Method]:
    """Return the analyses whose columns the user wants in a list."""
    names = () if workspace.setup.blind else workspace.settings.columns
    return [Method("analysis", name) for name in names]


def measure(workspace: Workspace, path: Path) -> Measurement:
    """Return all that can be measured. A part that fails leaves the others."""
    try:
        values: dict[str, Cell] = {columns.LENGTH.name: workspace.load(path).duration_s}
    except HsaudioError as error:
        return Measurement(flaw="unreadable", problem=str(error))
    try:
        marks = workspace.working_marks(path).value
    except HsaudioError as error:
        return Measurement(values, flaw="failed", problem=str(error))

    problems: list[str] = []
    plugin_problems: list[str] = []
    given: dict[str, Column] = {}
    findings: dict[str, str] = {}
    scope = Scope(path, marks)
    for table in _tables(workspace, scope, problems, plugin_problems):
        for column, value, stands_out in _cells(table):
            if given.setdefault(column.name, column) is column:
                values.setdefault(column.name, value)
                findings |= _finding(column, value, stands_out=stands_out)
    listed = None if problems or not given else ", ".join(_as_decided(workspace, scope, findings))
    values[columns.FINDINGS.name] = listed
    values[columns.DOUBT.name] = _doubt(marks, values.get(columns.CONFIDENCE))
    flaw = "failed" if problems else "" if marks.of("S1", "S2") else "no marks"
    if workspace.setup.blind:
        values[columns.DOUBT.name], flaw = None, ""
    tags = workspace.tags(path)
    for name in workspace.settings.tags:
        given.setdefault(name, Column(name))
        values.setdefault(name, tags[name].value if name in tags else "")
    try:
        values |= _against_other_side(workspace, path, marks)
    except HsaudioError as error:
        flaw = "bad labels"
        problems.append(str(error))
    return Measurement(
        values, tuple(given.values()), flaw, "; ".join(problems), tuple(plugin_problems)
    )


def _tables(
    workspace: Workspace, scope: Scope, problems: list[str], plugin_problems: list[str]
) -> Iterator[Table]:
    for method in analyses(workspace):
        try:
            workspace.registry.load(method.kind, method.name)
        except HsaudioError as error:
            plugin_problems.append(str(error))
            continue
        try:
            yield workspace.analyze([scope], method).value.table
        except (UsageError, LookupError) as error:  # it needs other input, or gives no table
            plugin_problems.append(f"{method.name}: {error}")
        except HsaudioError as error:
            problems.append(str(error))


def _cells(table: Table) -> Iterator[tuple[Column, Cell, bool]]:
    """Yield the row that speaks for a whole recording: the first summary, else the only one."""
    is_single = len(table.rows) == 1 and not table.summary
    row = table.rows[0] if is_single else next(iter(table.summary.values()), None)
    for at, column in enumerate(table.columns):
        yield column, row[at] if row else None, is_single and (0, column.name) in table.flagged


def _finding(column: Column, value: Cell, *, stands_out: bool) -> dict[str, str]:
    if value == columns.PRESENT:
        return {column.name: heading(column)}
    if stands_out:
        return {column.name: value if isinstance(value, str) else heading(column)}
    return {}


def _as_decided(workspace: Workspace, scope: Scope, findings: Mapping[str, str]) -> Iterator[str]:
    """Yield the findings without the usual ones, each with the person who decided on it."""
    is_assessed = any(kind.name in findings for kind in workspace.finding_kinds())
    assessed = workspace.assessment(scope).value.findings if is_assessed else {}
    for name, text in findings.items():
        if not (finding := assessed.get(name)) or finding.verdict != "present":
            yield text  # another analysis has its own opinion
        elif finding.stands_out:
            yield f"{text} ({finding.decision.name})" if finding.decision else text


def _doubt(marks: Marks, confidence: Cell) -> float:
    """Return 1 only for no marks at all. A mark without a confidence is a person's, and sure."""
    if not (sounds := marks.of("S1", "S2")):
        return 1.0
    if not isinstance(confidence, int | float):
        confidence = fmean(1 if mark.confidence is None else mark.confidence for mark in sounds)
    return min(1.0 - confidence, nextafter(1, 0))


def _against_other_side(workspace: Workspace, path: Path, marks: Marks) -> dict[str, Cell]:
    cells: tuple[Cell, ...] = (None, None, "", "")
    if theirs := other_side(workspace, path):
        apart = Disagreement.of(marks, theirs, workspace.library.sidecar(path).manual.read())
        cells = apart.open, apart.f1, theirs.review, theirs.notes
    return {column.name: cell for column, cell in zip(columns.OF_OTHER_SIDE, cells, strict=True)}
