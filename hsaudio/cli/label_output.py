"""Writing marks, for `segment` and `export`."""

from pathlib import Path

import click

from hsaudio.cli.batch import Batch, Work
from hsaudio.cli.messages import emit, say_warnings
from hsaudio.cli.outputs import check_suffix, names_one_file, plan_outputs
from hsaudio.formats.atomic import write_text
from hsaudio.formats.labels import LABEL_FORMATS, format_labels, label_suffix
from hsaudio.model import Marks
from hsaudio.render.text import plain

label_format_flag = click.option(
    "--format",
    "label_format",
    type=click.Choice(list(LABEL_FORMATS), case_sensitive=False),
    help="The kind of label file.  [default: by OUT's suffix, else tsv]",
)


def write_marks(
    batch: Batch,
    work: Work[tuple[Marks, float]],
    output: Path | None,
    label_format: str | None,
    *,
    force: bool,
    warn_of_losses: bool = True,
) -> None:
    """Write each recording's marks to OUT or stdout. `work` gives them with the duration."""
    if label_format is None:
        suffix = output.suffix.lower() if output and names_one_file(batch, output) else ""
        by_suffix = {label_suffix(name).lower(): name for name in LABEL_FORMATS}
        label_format = by_suffix.get(suffix, "tsv")
    if output and names_one_file(batch, output):
        check_suffix(output, label_suffix(label_format))
    targets = plan_outputs(batch, output, label_suffix(label_format), force=force) if output else {}
    for path, (marks, duration_s) in batch.results(work):
        with batch.guarding(path):
            text, losses = format_labels(marks, label_format, duration_s)
            say_warnings(losses if warn_of_losses else (), path)
            if output:
                write_text(targets[path], text)
            else:
                emit(f"# {plain(path)}\n{text}" if len(batch.paths) > 1 else text)
    batch.finish()
