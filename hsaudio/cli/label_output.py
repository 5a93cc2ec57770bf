"""Writing marks, for `segment` and `export`."""

import re
from collections import Counter
from collections.abc import Container
from pathlib import Path

import click

from hsaudio.cli.batch import Batch, Work
from hsaudio.cli.messages import emit, say_warnings
from hsaudio.cli.outputs import check_suffix, names_one_file, plan_outputs
from hsaudio.formats.atomic import write_text
from hsaudio.formats.files import counted
from hsaudio.formats.labels import LABEL_FORMATS, LabelSource, Written, label_suffix
from hsaudio.formats.labels.json import with_provenance
from hsaudio.formats.pairing import Name
from hsaudio.render.text import plain
from hsaudio.store.sounds import sha256
from hsaudio.workspace.provenance import Provenance

_COUNT = re.compile(r"[\d,]+ (other )?marks?")

label_format_flag = click.option(
    "--format",
    "label_format",
    type=click.Choice(list(LABEL_FORMATS), case_sensitive=False),
    help="The kind of label file.  [default: by OUT's suffix, else tsv]",
)


def chosen_format(batch: Batch, output: Path | None, label_format: str | None) -> str:
    """Return the format that the flag names, else that of OUT's suffix, else the default."""
    suffix = output.suffix.lower() if output and names_one_file(batch, output) else ""
    by_suffix = {label_suffix(name).lower(): name for name in LABEL_FORMATS}
    return label_format or by_suffix.get(suffix, "tsv")


def write_marks(
    batch: Batch,
    work: Work[Written],
    output: Path | None,
    label_format: str,
    provenance: Provenance,
    *,
    force: bool,
    only: Container[Path] | None = None,
) -> None:
    """Write the text that `work` gives for each recording, or for `only` some, to OUT or stdout."""
    is_one_of_many = len(batch.paths) > 1
    if output and names_one_file(batch, output):
        check_suffix(output, label_suffix(label_format))
    if output:
        targets = plan_outputs(batch, output, label_suffix(label_format), force=force, only=only)
    elif only is not None:
        batch.paths = [path for path in batch.paths if path in only]
    kinds_of_loss: Counter[str] = Counter()
    for path, (written, losses) in batch.results(work):
        for loss in losses:
            kinds_of_loss[kind := _COUNT.sub("", loss)] += 1
            say_warnings([loss] if kinds_of_loss[kind] == 1 else (), path)
        with batch.guarding(path):
            is_json = label_format == "json"
            text = with_provenance(written, provenance.facts_on(path)) if is_json else written
            if output:
                say_warnings(_on_replacing(targets[path], path), path)
                write_text(targets[path], text)
            else:
                emit(f"# {plain(path)}\n{text}" if is_one_of_many else text)
    if repeats := max(kinds_of_loss.values(), default=1) - 1:
        say_warnings([f"the same holds for {counted(repeats, 'more recording')}"])
    batch.finish()


def _on_replacing(target: Path, path: Path) -> list[str]:
    """Warn of a file that holds a namesake's labels, which only a digest can tell."""
    stated = target.exists() and LabelSource(target, Name.of_file(target, target)).sha256()
    is_anothers = stated and stated != sha256(path)
    return [f"{target} held the labels of another recording"] if is_anothers else []
