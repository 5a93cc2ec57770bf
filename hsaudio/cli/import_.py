"""`hsaudio import`."""

from dataclasses import replace
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, with_workspace
from hsaudio.cli.label_flags import annotator_flag, layer_flag, time_unit_flag
from hsaudio.cli.messages import say, say_warnings
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LabelSource, label_sources
from hsaudio.model import InputError, Marks, UsageError
from hsaudio.workspace.annotating.importing import NoMarksError, import_labels
from hsaudio.workspace.annotating.matching import match_labels
from hsaudio.workspace.workspace import Outcome, Workspace


@click.command("import")
@click.argument("file", type=PATH)
@click.argument("labels", type=PATH)
@layer_flag(
    "--layer", "Any other name keeps the labels apart from your own, to compare.", default="manual"
)
@annotator_flag
@time_unit_flag
@click.option(
    "--force",
    is_flag=True,
    help="Let labels replace stored marks and tags, and take those that do not fit the recording.",
)
@with_workspace()
def command(
    workspace: Workspace,
    file: Path,
    labels: Path,
    layer: str,
    annotator: str | None,
    time_unit: str | None,
    force: bool,
) -> None:
    """Read LABELS into the recording FILE, or into each recording of a folder.

    LABELS is a label file, whose content tells its format, a folder of them, or one sheet for many
    recordings. hsaudio's JSON finds its recording by content, and other labels by name.

    \b
    Examples:
      hsaudio import chest.wav chest.TextGrid
      hsaudio import recordings/ timing.csv --time-unit samples
      hsaudio import recordings/ from-kim/ --layer kim
    """
    if layer in ("working", "auto"):
        raise UsageError(f"labels go into the manual layer or a named one, not into {layer}")
    if layer != "manual":
        annotator = annotator or ""  # the config names the user, and this is someone else's work
    batch = Batch(Workspace(replace(workspace.setup, annotator=annotator)), [file])
    sources = _sources_by_recording(batch, file, labels)
    batch.paths = list(sources)

    def work(workspace: Workspace, path: Path) -> Outcome[Marks]:
        try:
            return import_labels(
                workspace, path, sources[path], layer=layer, time_unit=time_unit, force=force
            )
        except NoMarksError as error:
            if len(sources) == 1:
                raise
            return Outcome(Marks(), (str(error),))

    if added := [len(marks) for _, marks in batch.results(work)]:
        into = f" to {counted(len(added), 'recording')}" if file.is_dir() else ""
        named = "" if layer == "manual" else f", as the layer {layer}"
        say(f"{file}: added {counted(sum(added), 'mark')}{into}{named}")
    batch.finish()


def _sources_by_recording(batch: Batch, file: Path, labels: Path) -> dict[Path, LabelSource]:
    sources, notes = label_sources(labels)
    say_warnings(notes, labels)
    if len(sources) == 1 and not (file.is_dir() or labels.is_dir()):
        return {file: sources[0]}
    pairs = match_labels(batch.paths, file, sources)
    if not pairs:
        raise InputError(f"{labels}: no labels are named after just one recording of {file}")
    paired = set(pairs.values())
    if file.is_dir() and (alone := [source for source in sources if source not in paired]):
        sets = counted(len(alone), "set")
        say_warnings([f"left out {sets} of labels that fit no one recording, such as {alone[0]}"])
    return pairs
