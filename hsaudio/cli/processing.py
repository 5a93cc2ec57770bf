"""What `denoise` and `cancel` share: they differ in the kind of plugin alone."""

from functools import partial
from pathlib import Path

import click

from hsaudio.cli.batch import Batch
from hsaudio.cli.flags import files_argument, force_flag, jobs_flag, output_flag, with_workspace
from hsaudio.cli.messages import say_warnings
from hsaudio.cli.outputs import names_one_file, plan_outputs
from hsaudio.cli.plugin_command import PluginCommand, method_flag
from hsaudio.cli.provenance_output import provenance_flag, provenance_of, saved
from hsaudio.formats.audio import write_wav
from hsaudio.model import Recording, UsageError
from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.method import Method
from hsaudio.workspace.exporting.clips import write_pcm16
from hsaudio.workspace.workspace import Outcome, Scope, Workspace


def processing_command(name: str, kind: Kind, description: str) -> click.Command:
    """Return a command that writes each input's processed sound."""

    @click.command(name, cls=PluginCommand, kind=kind, help=description)
    @files_argument
    @output_flag(required=True)
    @method_flag(kind)
    @click.option(
        "--pcm16",
        is_flag=True,
        help="Write 16-bit samples. Sound that would clip is turned down, with a warning.",
    )
    @force_flag
    @jobs_flag
    @provenance_flag
    @with_workspace()
    def command(
        workspace: Workspace,
        files: tuple[Path, ...],
        output: Path,
        method: Method,
        pcm16: bool,
        force: bool,
        jobs: int | None,
    ) -> None:
        batch = Batch(workspace, files, jobs)
        if names_one_file(batch, output) and output.suffix.lower() != ".wav":
            raise UsageError(f"{output}: the result is a WAV file, so its name must end in .wav")
        targets = plan_outputs(batch, output, ".wav", force=force)
        saved(provenance_of(workspace, [method], batch.paths, "working"))
        for path, processed in batch.results(partial(_process, method=method)):
            with batch.guarding(path):
                if pcm16:
                    say_warnings(write_pcm16(targets[path], processed), path)
                else:
                    write_wav(targets[path], processed)
        batch.finish()

    return command


def _process(workspace: Workspace, path: Path, method: Method) -> Outcome[Recording]:
    return workspace.process(Scope(path), method)
