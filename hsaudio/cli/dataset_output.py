"""Writing a data set, for `export --dataset`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from hsaudio.cli.batch import Batch
from hsaudio.cli.messages import say, say_warnings
from hsaudio.cli.provenance_output import provenance_of, saved
from hsaudio.formats.files import counted
from hsaudio.model import InputError
from hsaudio.workspace.studies import dataset
from hsaudio.workspace.studies.subjects import subjects_of


def write_dataset(
    batch: Batch, given: Sequence[Path], plan: dataset.Plan, subjects_sheet: Path | None
) -> None:
    """Write the batch's recordings as a data set, which appears whole or not at all."""
    workspace = batch.workspace
    subjects = subjects_of(batch.paths, subjects_sheet)
    with dataset.drafting(plan.folder) as draft:
        kept = dataset.originals(workspace, batch.paths)
        say_warnings(kept.warnings)
        batch.paths, drafted = kept.value, replace(plan, folder=draft)
        places = dataset.places_for(batch.paths, given)
        work = partial(dataset.add_recording, plan=drafted, places=places)
        if not (entries := dict(batch.results(work))):
            raise InputError(f"{plan.folder}: there is no recording to put in it")
        provenance = saved(provenance_of(workspace, [], entries, plan.layer))
        cautions = dataset.finish(drafted, entries, subjects, provenance)
    say_warnings(cautions)
    say(f"wrote {counted(len(entries), 'recording')} to {plan.folder}; complete its README.md")
    batch.finish()
