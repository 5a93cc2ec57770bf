"""Other ways to look at the recording."""

from hsaudio.model import Marks
from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.tui.kit.screens import app_of
from hsaudio.workspace.document import Document

group = Group("Looking")


@group.key("a", hint=(7, "analyses"))
def analyses(screen: Main, document: Document) -> None:
    """Run an analysis."""
    from hsaudio.tui.reports import choose_analysis

    choose_analysis(app_of(screen), screen)


@group.key("M")
def shade_murmur(screen: Main, document: Document) -> None:
    """Shade murmur-like sound."""
    if document.highlights:
        screen.shade(Marks())
    else:
        screen.background.run(lambda: screen.background.find_murmur(document))


@group.key("v", hint=(13, "split"))
def split_view(screen: Main, document: Document) -> None:
    """Show the last two versions."""
    screen.listener.toggle_split(document)


@group.any_time("colon", hint=(14, "commands"))
def palette(screen: Main) -> None:
    """Search all commands."""
    from hsaudio.tui.bench.commands.help import palette_for

    def run(name: str | None) -> None:
        if name:
            screen.run_command(name)

    screen.app.push_screen(palette_for(screen), run)


@group.any_time("question_mark", hint=(98, "help"))
def help(screen: Main) -> None:
    """Show the keys."""
    from hsaudio.tui.bench.commands.help import Help

    screen.app.push_screen(Help(screen))
