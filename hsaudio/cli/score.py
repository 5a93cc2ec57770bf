"""`hsaudio score`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, Callback, chosen_look, force_flag, with_workspace
from hsaudio.cli.import_ import time_unit_flag
from hsaudio.cli.messages import say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.formats.labels import label_stem
from hsaudio.render.paper.files import write_figure
from hsaudio.workspace.annotating.exchange import LAYERS, Layer
from hsaudio.workspace.scoring.agreement import TOLERANCE_S
from hsaudio.workspace.scoring.score_report import Side, pair_files, score_pair, score_report
from hsaudio.workspace.workspace import Workspace


def _layer_flag(side: str) -> Callable[[Callback], Callback]:
    return click.option(
        f"--{side}-layer",
        type=click.Choice(LAYERS, case_sensitive=False),
        help=f"Take this layer of the {side}'s recordings, not label files.",
    )


@click.command("score")
@click.argument("reference", type=PATH)
@click.argument("candidate", type=PATH)
@click.option(
    "--tolerance-ms",
    type=click.IntRange(0, 1000),
    default=round(TOLERANCE_S * 1000),
    show_default=True,
    metavar="MS",
    help="How far apart the centres of a hit may lie.",
)
@_layer_flag("reference")
@_layer_flag("candidate")
@time_unit_flag
@report_format_flag
@click.option("--png", type=PATH, metavar="FILE", help="Also save the report as a picture.")
@force_flag
@with_workspace()
def command(
    workspace: Workspace,
    reference: Path,
    candidate: Path,
    tolerance_ms: int,
    reference_layer: Layer | None,
    candidate_layer: Layer | None,
    time_unit: str | None,
    report_format: str,
    png: Path | None,
    force: bool,
) -> None:
    """Measure how well CANDIDATE's S1 and S2 agree with REFERENCE's.

    Each is a label file, a recording, which stands for its working marks, or a folder of either.
    Files in folders pair up by name.

    \b
    Examples:
      hsaudio score chest.tsv chest.wav
      hsaudio score reference/ marks/ --tolerance-ms 100 --format csv
    """
    sides = Side(reference, reference_layer, time_unit), Side(candidate, candidate_layer, time_unit)
    paired = pair_files(*sides)
    say_warnings(paired.warnings)
    pairs, tolerance_s = paired.value, tolerance_ms / 1000
    if png:
        claim_output(png, [*pairs, *pairs.values()], force=force)
    batch = Batch(workspace, pairs)
    work = partial(score_pair, sides=sides, pairs=pairs, tolerance_s=tolerance_s)
    if agreements := {label_stem(path): found for path, found in batch.results(work)}:
        report = score_report(agreements, tolerance_s)
        write_reports([("", report)], report_format, chosen_look(workspace))
        if png:
            write_figure(report, png)
    batch.finish()
