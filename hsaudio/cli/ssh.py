"""`hsaudio ssh`."""

import getopt
import signal
import sys

import click

from hsaudio.audio.remote.ssh import SSH_FAILED, run_on_host
from hsaudio.cli.messages import say
from hsaudio.model import UsageError
from hsaudio.workspace.workspace import Workspace

# OpenSSH's own letters, to tell an option's value from the host. A colon marks one with a value.
_SSH_LETTERS = "46AaCfGgKkMNnqsTtVvXxYyB:b:c:D:E:e:F:I:i:J:L:l:m:O:o:P:p:Q:R:S:W:w:"
_OWN_FLAGS = ("--remote-command", "-h", "--help")
_UNDO_THE_APP = (
    "\x1b[?2026l"  # a frame that was being drawn holds back all that follows
    "\x1b[<u"  # the keyboard's protocol, which each screen has for itself
    "\x1b[?1047l"  # the screen: unlike 1049, this leaves the cursor alone if no app ran
    "\x1b[?1000;1002;1003;1006;1015;1016l"  # the mouse
    "\x1b[?1004;2004;2048l"  # reports of focus, pasting and resizing
    "\x1b[?7;25h\x1b[m\x1b]22;default\x07"  # wrapping, the cursor, colours, the pointer's shape
)


class _SshCommand(click.Command):
    """Hands ssh's options on unread, and keeps them apart from the arguments after `--`."""

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return ["[SSH OPTIONS] HOST [--remote-command CMD] [-- ARGUMENTS]"]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if ctx.resilient_parsing:
            return super().parse_args(ctx, args)
        split = args.index("--") if "--" in args else len(args)
        try:
            options, hosts = getopt.gnu_getopt(
                args[:split], f"h{_SSH_LETTERS}", ["remote-command=", "help"]
            )
        except getopt.GetoptError as error:
            raise UsageError(f"{error}: flags for the remote hsaudio go after --") from error
        super().parse_args(ctx, _words([each for each in options if each[0] in _OWN_FLAGS]))
        if len(hosts) != 1:
            raise UsageError("name one host, and put the remote hsaudio's arguments after --")
        ssh_options = _words([each for each in options if each[0] not in _OWN_FLAGS])
        ctx.params.update(ssh_options=ssh_options, host=hosts[0], arguments=args[split + 1 :])
        return []


def _words(options: list[tuple[str, str]]) -> list[str]:
    return [word for option in options for word in option if word]


@click.command("ssh", cls=_SshCommand)
@click.option(
    "--remote-command",
    default="hsaudio",
    metavar="CMD",
    help="How to start hsaudio there, as shell text.  [default: hsaudio]",
)
def command(ssh_options: list[str], host: str, remote_command: str, arguments: list[str]) -> None:
    """Run hsaudio on another host, through your own OpenSSH, and hear its sound here.

    \b
    Examples:
      hsaudio ssh lab -- recordings/
      hsaudio ssh -p 2222 me@lab --remote-command venv/bin/hsaudio -- play chest.wav
    """
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):  # leave by way of the clean-up
            signal.signal(getattr(signal, name), signal.default_int_handler)
    is_terminal = sys.stdin.isatty() and sys.stdout.isatty()
    code = run_on_host(
        ssh_options,
        host,
        remote_command,
        arguments,
        device=Workspace().settings.device,
        terminal=is_terminal,
    )
    if code == SSH_FAILED:
        if is_terminal:
            click.echo(_UNDO_THE_APP, nl=False)
        say(f"the connection to {host} failed or was lost")
    raise click.exceptions.Exit(code)
