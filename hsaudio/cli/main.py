"""The `hsaudio` command: finds the subcommand, loads only that, and turns errors into a line."""

import gc
import os
import sys
from importlib import import_module
from keyword import iskeyword

import click
from click.shell_completion import CompletionItem

import hsaudio

# The summaries stand here so that `--help` need not import any command.
COMMANDS = {
    "open": "Open the app on files, a folder or a session (the default).",
    "demo": "Open the app on built-in synthetic recordings.",
    "segment": "Mark S1 and S2.",
    "denoise": "Write copies with the noise removed.",
    "cancel": "Write copies with the heart sounds removed.",
    "analyze": "Run an analysis: a table, a picture, CSV or JSON.",
    "report": "Write a web page on which recordings can be seen and heard.",
    "compare": "Try every denoiser on one recording.",
    "tag": "Set or list a person's findings and other tags.",
    "export": "Write a recording's marks.",
    "import": "Read labels into a recording's manual layer.",
    "score": "Measure how well two sets of marks agree.",
    "record": "Record into a session.",
    "play": "Play a recording, as it is or processed.",
    "practice": "Practise naming murmurs and extra sounds by ear.",
    "ssh": "Run hsaudio on another host and hear it here.",
    "train": "Train a classifier, and evaluate it by subject.",
    "classify": "Apply a trained classifier.",
    "groups": "Test an analysis's measures against a label or grade.",
    "plugins": "List the methods and analyses.",
    "doctor": "Check the terminal, sound, plugins and folders.",
}
_ROOT_FLAGS = ("-h", "--help", "--version")
_SHARED_FLAGS_WITH_VALUES = (
    *("--sessions", "--plugin-dir", "--look", "--device"),
    *("--channel", "--ecg-channel", "--pulse-channel"),
    *("--variable", "--column", "--rate-hz", "--signals"),
)
_INTERRUPTED = 130
_ALLOCATIONS_PER_COLLECTION = 20_000  # at Python's 700, importing and drawing mostly collect


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"hsaudio.cli.{cmd_name}{'_' * iskeyword(cmd_name)}")
        command: click.Command = module.command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        names = [name for name in (*COMMANDS, *_ROOT_FLAGS) if name.startswith(incomplete)]
        items = [CompletionItem(name, help=COMMANDS.get(name)) for name in names]
        return items or [CompletionItem(incomplete, type="file")]

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not (args[0] in _ROOT_FLAGS if args else ctx.resilient_parsing):
            args = _command_first(args)
        return super().parse_args(ctx, args)


def _command_first(args: list[str]) -> list[str]:
    """Let shared flags stand before the command too, and let paths alone mean `open`."""
    index = 0
    while index < len(args) and args[index].startswith("--") and args[index] != "--":
        index += 2 if args[index] in _SHARED_FLAGS_WITH_VALUES else 1
    if index < len(args) and args[index] in COMMANDS:
        return [args[index], *args[:index], *args[index + 1 :]]
    return ["open", *args]


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    subcommand_metavar="[PATH]... | COMMAND [ARGS]...",
)
@click.version_option(hsaudio.__version__, prog_name="hsaudio", message="%(prog)s %(version)s")
def cli() -> None:
    """A terminal workstation for heart sounds. It measures; it does not diagnose.

    \b
    Examples:
      hsaudio                       the list of sessions
      hsaudio chest.wav             see, hear and mark a recording
      hsaudio --ascii recordings/   work through a folder, in plain characters
      hsaudio segment --help        a command's own flags

    Every command that needs them takes --sessions DIR, --plugin-dir DIR and --ascii.
    """


def main() -> None:
    """Run the command line: exit 0 on success, 1 if an input failed, 2 for a wrong call."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    if _command_first(sys.argv[1:])[0] in ("open", "demo"):
        # A picture's sums are small: more threads would only spin, and delay the start and keys.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        gc.disable()  # start-up makes no garbage; the app turns it on again once it has painted
    if sys.platform == "win32":
        from hsaudio.cli.console import turn_on_escape_codes

        turn_on_escape_codes()
    sys.exit(run(None))


def run(args: list[str] | None) -> int:
    """Run one call and return its exit code.

    None stands for the program's own arguments. Only in those does click expand `*` and `~`, which
    no shell does on Windows.
    """
    from hsaudio.model import HsaudioError, UsageError  # and NumPy, which `main` has set up

    try:
        code = cli.main(args, "hsaudio", standalone_mode=False)
        sys.stdout.flush()
    except SystemExit as leaving:
        code = leaving.code
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout once more at exit, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (HsaudioError, OSError, MemoryError) as error:
        from hsaudio.cli.messages import say_error

        say_error(error)
        return 2 if isinstance(error, UsageError) else 1
    return code if isinstance(code, int) else 0
