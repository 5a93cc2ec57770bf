"""Every command by its id. The keys, the help and the palette come from here."""

from hsaudio.tui.bench.commands import (
    comparing,
    files,
    listening,
    looking,
    marking,
    mixing,
    moving,
    proposing,
    reconciling,
    reviewing,
)
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.services import Services

GROUPS = tuple(
    each.group
    for each in (
        listening,
        marking,
        mixing,
        moving,
        comparing,
        reviewing,
        proposing,
        reconciling,
        looking,
        files,
    )
)


# These two list all the others, and so stand here, above them.
@looking.group.any_time("colon", hint=(14, "commands"))
def palette(bench: Bench) -> None:
    """Search all commands."""
    from hsaudio.tui.bench.commands.help import palette_for

    def run(name: str | None) -> None:
        if name:
            run_command(bench, name)

    bench.services.window.open(palette_for(bench, GROUPS), run)


@looking.group.any_time("question_mark", hint=(98, "help"))
def help(bench: Bench) -> None:
    """Show the keys."""
    from hsaudio.tui.bench.commands.help import Help

    bench.services.window.open(Help(bench, GROUPS))


COMMANDS = {name: command for group in GROUPS for name, command in group.commands.items()}


def run_command(bench: Bench, name: str) -> None:
    """Do what a command's key does."""
    bench.finish_opening()
    bench.say("")
    bench.trail.count_command()
    if bench.services.player.playing:
        bench.move_to_playhead()
    COMMANDS[name].run(bench)
    bench.changed()


def key_names(services: Services) -> dict[str, list[str]]:
    """Return each command's keys as this user has them: none, if all were given to others."""
    keys = {name: services.key_names(name, command.keys) for name, command in COMMANDS.items()}
    remapped = keys.keys() & services.workspace.settings.keys.keys()
    taken = {key for name in remapped for key in keys[name]}
    return {
        name: own if name in remapped else [key for key in own if key not in taken]
        for name, own in keys.items()
    }
