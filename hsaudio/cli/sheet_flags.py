"""The flags that say which of a sheet's columns hold the label, the recording and the subject."""

from collections.abc import Callable

import click

from hsaudio.cli.flags import PATH, Callback

subjects_flag = click.option(
    "--subjects",
    type=PATH,
    metavar="SHEET",
    help="A sheet that says whose each recording is, at or above the recordings.",
)
_recording_flag = click.option(
    "--recording-column",
    "recording_columns",
    metavar="COLUMN",
    multiple=True,
    help="A column that names recordings. Repeat it for several.",
)
_subject_flag = click.option(
    "--subject-column", metavar="COLUMN", help="The column that names the person."
)


def sheet_flags(target_help: str) -> Callable[[Callback], Callback]:
    """Return the three flags as one."""
    target_flag = click.option("--target", metavar="COLUMN", help=target_help)
    return lambda callback: target_flag(_recording_flag(_subject_flag(callback)))
