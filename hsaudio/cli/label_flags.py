"""The flags of the commands that read, write or compare people's marks."""

from collections.abc import Callable

import click

from hsaudio.cli.flags import Callback
from hsaudio.formats.files import TIME_UNITS
from hsaudio.store.sidecar import OWN_LAYERS, layer_name

annotator_flag = click.option(
    "--annotator", metavar="NAME", help="Work under this name, apart from other annotators."
)
time_unit_flag = click.option(
    "--time-unit",
    type=click.Choice(TIME_UNITS, case_sensitive=False),
    help="The unit of time in a table that leaves it open.",
)


def layer_flag(name: str, help: str, default: str | None = None) -> Callable[[Callback], Callback]:
    """Return a flag that takes one of a recording's own layers, or the name of a colleague's."""
    return click.option(
        name,
        default=default,
        show_default=True,
        metavar="LAYER",
        callback=lambda _context, _flag, typed: None if typed is None else layer_name(typed),
        shell_complete=lambda _context, _flag, typed: [
            n for n in OWN_LAYERS if n.startswith(typed)
        ],
        help=help,
    )
