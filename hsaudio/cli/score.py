"""`hsaudio score`."""

from collections.abc import Callable
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import PATH, Callback, chosen_look, force_flag, with_workspace
from hsaudio.cli.label_flags import layer_flag, time_unit_flag
from hsaudio.cli.messages import Progress, say_warnings
from hsaudio.cli.outputs import claim_output
from hsaudio.cli.report_output import report_format_flag, write_reports
from hsaudio.render.paper.files import write_figure
from hsaudio.workspace.scoring.agreement import TOLERANCE_S
from hsaudio.workspace.scoring.score_report import score_report
from hsaudio.workspace.scoring.sides import Side, pair_sides, score_pair
from hsaudio.workspace.workspace import Workspace


def _layer_flag(side: str) -> Callable[[Callback], Callback]:
    return layer_flag(
        f"--{side}-layer",
        f"Take a layer of the {side}'s recordings, not label files: working, manual, auto, or the "
        "name of an imported one.",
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
    reference_layer: str | None,
    candidate_layer: str | None,
    time_unit: str | None,
    report_format: str,
    png: Path | None,
    force: bool,
) -> None:
    """Measure how well CANDIDATE's S1 and S2 agree with REFERENCE's.

    Each is a label file, a recording, which stands for its working marks, a folder of either, or a
    sheet for many recordings. They pair up by name, at any depth.

    \b
    Examples:
      hsaudio score chest.tsv chest.wav
      hsaudio score reference/ marks/ --tolerance-ms 100 --format csv
      hsaudio score recordings/ recordings/ --reference-layer kim --candidate-layer manual
    """
    sides = Side(reference, reference_layer), Side(candidate, candidate_layer)
    paired = pair_sides(workspace, *sides)
    say_warnings(paired.warnings)
    pairs, tolerance_s = paired.value, tolerance_ms / 1000
    if png:
        claim_output(png, [each.file for pair in pairs.values() for each in pair], force=force)
    batch, agreements = Batch(workspace, ()), {}
    with Progress(len(pairs)) as progress, threadpool_limits(1):
        for done, (name, pair) in enumerate(pairs.items()):
            progress.update(done)
            with batch.guarding(pair[0]):
                scored = score_pair(workspace, pair, tolerance_s, time_unit)
                say_warnings(scored.warnings, pair[0])
                agreements[name] = scored.value
    if agreements:
        report = score_report(agreements, tolerance_s)
        write_reports([("", report)], report_format, chosen_look(workspace))
        if png:
            write_figure(report, png)
    batch.finish()
