"""An analysis set against the groups of a study, for the command and for Python."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from hsaudio.learn.group_report import group_report
from hsaudio.learn.groups import Grouping, grouping_of
from hsaudio.learn.labels import Labels
from hsaudio.learn.measures import bookkeeping_columns, subject_values
from hsaudio.model import Report, Table, UsageError
from hsaudio.plugin.method import Method
from hsaudio.workspace.workspace import Outcome, Scope, Workspace

_NO_SUBJECTS = "no subjects are named; if a person has several recordings, every p is too small"


def check_comparable(workspace: Workspace, method: Method) -> None:
    """Raise UsageError unless the analysis gives each recording a table of its own."""
    if workspace.describe(method).joint:
        raise UsageError(f"{method.name} compares recordings, so it has no value for each")


def sorted_into_groups(labels: Labels, order: Sequence[str]) -> Outcome[Grouping]:
    """Return the groups, with all that the user should know before the long part."""
    grouping = grouping_of(labels, order)
    unnamed = () if labels.has_subjects else (_NO_SUBJECTS,)
    return Outcome(grouping, (*labels.warnings, *grouping.warnings, *unnamed))


def analysis_table(
    workspace: Workspace, path: Path, method: Method, number: int, target: str
) -> Outcome[Table]:
    """Return an analysis's table, counted from 1, or one without columns if it has none such.

    A column that shows the tag `target` is left out, or the label would be tested against itself.
    """
    found = workspace.analyze([Scope(path)], method)
    tables = [part for part in found.value.parts if isinstance(part, Table)]
    table = tables[number - 1] if number <= len(tables) else Table("", ())
    if target in workspace.tags(path):
        kept = [column for column in table.columns if column.name != target]
        rows = ([record[column.name] for column in kept] for record in table.records())
        table = Table(table.title, kept, rows, times_s=table.times_s)
    return Outcome(table, found.warnings)


def compared(
    grouping: Grouping, tables: Mapping[Path, Table], wanted: Sequence[str], what: str
) -> Report:
    """Return the tests on the recordings that gave a table. `what` words the lack of any."""
    if tables and not any(table.columns for table in tables.values()):
        raise UsageError(what)
    grouping = grouping.without(
        {
            path: "nothing to measure" if path in tables else "the analysis failed"
            for path in grouping.paths
            if path not in tables or not tables[path].rows
        }
    )
    measures = subject_values(grouping, tables, wanted if tables else ())
    return group_report(grouping, measures, () if wanted else bookkeeping_columns(tables))
