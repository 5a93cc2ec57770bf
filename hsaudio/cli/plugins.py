"""`hsaudio plugins`."""

import json
import shutil
import textwrap

import click

from hsaudio.cli.flags import traceback_flag, with_workspace
from hsaudio.cli.messages import emit, say_traceback, say_warnings
from hsaudio.plugin.kinds import KINDS
from hsaudio.plugin.method import Description
from hsaudio.render.text import plain
from hsaudio.workspace.workspace import Workspace


@click.command("plugins")
@click.option("--format", "list_format", type=click.Choice(["table", "json"]), default="table")
@traceback_flag
@with_workspace(reads_audio=False)
def command(workspace: Workspace, list_format: str) -> None:
    """List every segmenter, denoiser, canceller and analysis, and warn of broken ones.

    \b
    Example:
      hsaudio plugins --plugin-dir my-plugins/ --format json
    """
    plugins, problems = workspace.registry.catalogue()
    plugins.sort(key=lambda plugin: (KINDS.index(plugin.kind), plugin.name))
    if list_format == "json":
        fields = ("name", "kind", "summary")
        listed = [{field: getattr(plugin, field) for field in fields} for plugin in plugins]
        emit(json.dumps(listed, indent=2) + "\n")
    else:
        emit(_listing(plugins, workspace))
    for failure in workspace.registry.failures() if problems else ():
        say_traceback(failure)
    say_warnings(problems)


def _listing(plugins: list[Description], workspace: Workspace) -> str:
    name_width = max((len(plugin.name) for plugin in plugins), default=0)
    lines = []
    for kind in KINDS:
        lines.append(f"\n{kind}")
        for plugin in (plugin for plugin in plugins if plugin.kind == kind):
            is_default = workspace.settings.methods.get(kind) == plugin.name
            lines += textwrap.wrap(
                plain(f"{plugin.name:{name_width}}  {'(default) ' * is_default}{plugin.summary}"),
                shutil.get_terminal_size().columns,
                initial_indent="  ",
                subsequent_indent=" " * (name_width + 4),
            )
    return "\n".join(lines).lstrip() + "\n"
