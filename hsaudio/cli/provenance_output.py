"""The `--provenance` flag, and the settings of the running command as part of a provenance."""

import json
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from hsaudio.cli.flags import PATH
from hsaudio.cli.outputs import claim_output
from hsaudio.formats.atomic import write_text
from hsaudio.model import UsageError
from hsaudio.plugin.method import Method
from hsaudio.workspace.provenance import Provenance
from hsaudio.workspace.workspace import Workspace

_KEY = "hsaudio.provenance"
# These change where and how a result is shown, never what it is.
_PRESENTATION = {"jobs", "force", "look", "ascii_only", "report_format", "label_format", "size"}

provenance_flag = click.option(
    "--provenance",
    type=PATH,
    metavar="FILE",
    expose_value=False,
    callback=lambda context, _flag, path: context.meta.__setitem__(_KEY, path),
    help="Write the version, methods, models and inputs' digests here, as JSON.",
)


def provenance_of(
    workspace: Workspace, methods: Sequence[Method], inputs: Iterable[Path], layer: str = ""
) -> Provenance:
    """Return the running command's provenance. With a `layer`, the result rests on the inputs'."""
    context = click.get_current_context()
    hidden = _PRESENTATION | {name for method in methods for name in method.options}
    settings = {
        name: value
        for name, value in sorted(context.params.items())
        if name not in hidden and _is_plain(value)
    }
    paths = list(inputs)
    found = Provenance(
        workspace, methods, paths, settings={"command": context.info_name, **settings}
    )
    return found.with_layer(layer, paths) if layer else found


def saved(provenance: Provenance) -> Provenance:
    """Write it to the file that `--provenance` names, if any, and return it."""
    context = click.get_current_context()
    if target := context.meta.get(_KEY):
        if target.absolute() in (
            v.absolute() for v in context.params.values() if isinstance(v, Path)
        ):
            raise UsageError(f"{target}: the provenance needs a file of its own")
        inputs = [each for each in provenance.inputs if isinstance(each, Path)]
        claim_output(target, inputs, force=context.params["force"])
        write_text(target, json.dumps(provenance.facts, indent=2) + "\n")
    return provenance


def _is_plain(value: object) -> bool:
    """Say whether a value is set, and is a word, a number or a list of them."""
    if isinstance(value, tuple):
        return bool(value) and all(map(_is_plain, value))
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, str | int) and value != "" and value is not False
