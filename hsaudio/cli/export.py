"""`hsaudio export`."""

from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.dataset_output import write_dataset
from hsaudio.cli.flags import (
    PATH,
    files_argument,
    force_flag,
    jobs_flag,
    output_flag,
    with_workspace,
)
from hsaudio.cli.label_flags import layer_flag
from hsaudio.cli.label_output import chosen_format, label_format_flag, write_marks
from hsaudio.cli.messages import say, say_warnings
from hsaudio.cli.outputs import names_one_file
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.cli.sheet_flags import subjects_flag
from hsaudio.formats.files import counted
from hsaudio.model import InputError, UsageError
from hsaudio.store.sidecar import REVIEW_STATES
from hsaudio.workspace.annotating.exporting import (
    check_layer,
    export_marks,
    is_wanted,
    only_annotator,
)
from hsaudio.workspace.studies.dataset import Plan
from hsaudio.workspace.workspace import Workspace


@click.command("export")
@files_argument
@output_flag()
@label_format_flag
@layer_flag(
    "--layer",
    "A person's marks (manual), a method's (auto), the one over the other (working), or the name "
    "of an annotator, of an imported layer, or agreed.",
    default="working",
)
@click.option(
    "--review",
    "reviews",
    type=click.Choice(REVIEW_STATES, case_sensitive=False),
    multiple=True,
    help="Only recordings in this state. Repeat it for several.",
)
@click.option(
    "--dataset",
    type=PATH,
    metavar="OUT",
    help="Write a data set to this new folder: sound, labels, a manifest and a data card.",
)
@subjects_flag
@force_flag
@jobs_flag
@provenance_flag
@with_workspace()
def command(
    workspace: Workspace,
    files: tuple[Path, ...],
    output: Path | None,
    label_format: str | None,
    layer: str,
    reviews: tuple[str, ...],
    dataset: Path | None,
    subjects: Path | None,
    force: bool,
    jobs: int | None,
) -> None:
    """Write the marks of files, folders and sessions. A warning names what a format cannot hold.

    Only json holds the review state, notes and tags, so use it to hand work over.

    \b
    Examples:
      hsaudio export chest.wav --layer manual
      hsaudio export recordings/ -o marks/ --review done --format json
      hsaudio export recordings/ --dataset shared-set/ --review done
    """
    if dataset and output:
        raise UsageError("give --dataset or --output, but not both")
    if subjects and not dataset:
        raise UsageError("--subjects is for --dataset")
    batch = Batch(workspace, files, jobs)
    check_layer(workspace, batch.paths, layer)
    if dataset:
        wanted = _wanted(batch, layer, reviews)
        batch.paths = [path for path in batch.paths if path in wanted]
        write_dataset(batch, files, Plan(dataset, layer, label_format or "json"), subjects)
        return
    label_format = chosen_format(batch, output, label_format)
    is_one_answer = batch.paths == [files[0]] and (not output or names_one_file(batch, output))
    only = None if is_one_answer and not reviews else _wanted(batch, layer, reviews)
    if only is None and layer in ("manual", "working"):
        with suppress(InputError):  # reading it says what is wrong
            if name := only_annotator(workspace, files[0]):
                say_warnings([f"only {name} has worked on it, so this is their work"], files[0])
                layer = name
    work = partial(export_marks, layer=layer, format=label_format)
    chosen = [path for path in batch.paths if only is None or path in only]
    provenance = saved(provenance_of(workspace, [], chosen, layer))
    write_marks(batch, work, output, label_format, provenance, force=force, only=only)


def _wanted(batch: Batch, layer: str, reviews: tuple[str, ...]) -> set[Path]:
    wanted, left_out = set(), 0
    for path in batch.paths:
        with batch.guarding(path):
            if is_wanted(batch.workspace, path, layer, reviews):
                wanted.add(path)
            else:
                left_out += 1
    if left_out:
        reason = f"not {' or '.join(reviews)}" if reviews else f"nothing in the layer {layer}"
        say(f"left out {counted(left_out, 'recording')} of {len(batch.paths):,}: {reason}")
    return wanted
