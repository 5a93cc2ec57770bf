"""`hsaudio tag`."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import chosen_look, with_workspace
from hsaudio.cli.label_flags import annotator_flag, layer_flag
from hsaudio.cli.messages import say
from hsaudio.cli.provenance_output import provenance_of
from hsaudio.cli.report_output import Named, report_format_flag, write_reports
from hsaudio.formats.files import counted
from hsaudio.model import Column, Report, Table, UsageError
from hsaudio.model.tags import Tag
from hsaudio.render.cells import RECORDING
from hsaudio.workspace.annotating.exporting import check_layer, is_wanted, read_layer
from hsaudio.workspace.annotating.tagging import checked_values, set_tags, tag_kinds
from hsaudio.workspace.workspace import Outcome, Workspace

_COLUMNS = tuple(map(Column, ("tag", "value", "annotator", "confirmed")))


@click.command("tag")
@click.argument("words", metavar="FILE... [NAME=VALUE]...", nargs=-1, required=True)
@annotator_flag
@layer_flag("--layer", "List the tags of an annotator or of an imported layer.")
@report_format_flag
@with_workspace()
def command(
    workspace: Workspace,
    words: tuple[str, ...],
    annotator: str | None,
    layer: str | None,
    report_format: str,
) -> None:
    """Set your findings and other tags on files, folders and sessions, or list those that are set.

    NAME is a finding's column in `summary`, a murmur's timing or grade, `comment`, or a tag from
    the config. Your verdict then replaces the detector's. NAME= without a value removes the tag.

    \b
    Examples:
      hsaudio tag chest.wav diastolic_murmur=present diastolic_grade=II
      hsaudio tag chest.wav s3= comment="best heard on expiration"
      hsaudio tag recordings/ --format csv
    """
    workspace = Workspace(replace(workspace.setup, annotator=annotator))
    files, given = _files_and_values(words)
    if given and layer not in (None, "manual", "working"):
        raise UsageError("tags are set in your own work; --annotator says whose that is")
    values = checked_values(tag_kinds(workspace), given) if given else {}
    batch = Batch(workspace, files, jobs=1)
    if values:
        if changed := [new for _, new in batch.results(partial(set_tags, values=values))]:
            say(f"changed the tags of {sum(changed):,} of {counted(len(changed), 'recording')}")
    else:
        check_layer(workspace, batch.paths, layer or "manual")
        found = batch.results(partial(_tags, layer=layer or "manual"))
        provenance = provenance_of(workspace, [], batch.paths, layer or "manual")
        listed = _listed(dict(found), report_format)
        write_reports(listed, report_format, chosen_look(workspace), provenance)
    batch.finish()


def _files_and_values(words: tuple[str, ...]) -> tuple[list[Path], dict[str, str]]:
    files: list[Path] = []
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (equals and name.isidentifier()) or os.path.lexists(word):
            files.append(Path(word))
        elif values.setdefault(name, value) != value:
            raise UsageError(f"{name} is given twice, with different values")
    if not files:
        raise UsageError("name a recording or a folder before the tags")
    return files, values


def _tags(workspace: Workspace, path: Path, layer: str) -> Outcome[tuple[Tag, ...]]:
    if not is_wanted(workspace, path, layer):
        return Outcome(())
    labels = read_layer(workspace, path, layer)
    return Outcome(labels.handover.tags, labels.notes)


def _listed(found: dict[Path, tuple[Tag, ...]], report_format: str) -> list[Named]:
    """Return a table for each recording or, to be read by a person, one for all."""
    rows = {
        str(path): [(tag.name, tag.value, tag.annotator, tag.confirmed) for tag in tags]
        for path, tags in found.items()
    }
    if report_format != "table":
        return [(name, Report(Table("Tags", _COLUMNS, own))) for name, own in rows.items()]
    named = [(name, *row) for name, own in rows.items() for row in own]
    return [("", Report(Table("Tags", [Column(RECORDING), *_COLUMNS], named)))]
