"""Setting the recording against another file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from hsaudio.model import InputError
from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import Version
from hsaudio.workspace.listening.versus import Versus

group = Group("Comparing")


@group.key("V")
def other_file(bench: Bench, document: Document) -> None:
    """Hear the other file."""
    _with_partner(bench, document, partial(_hear, bench, document))


@group.key("F")
def choose_other_file(bench: Bench, document: Document) -> None:
    """Choose the other file."""
    _ask(bench, document, partial(_hear, bench, document))


@group.key("C")
def change(bench: Bench, document: Document) -> None:
    """Measure the change."""
    from hsaudio.tui.reports import show_change

    def show(versus: Versus) -> None:
        show_change(bench.services, bench, versus.partners[document.path])

    _with_partner(bench, document, show)


@group.key("B")
def blind_trial(bench: Bench, document: Document) -> None:
    """Blind trial of last two."""
    from hsaudio.tui.trials.setup import TrialSetup

    hearing = bench.hearing
    bench.services.player.pause()
    versions = hearing.other, hearing.wanted
    if versions[0] == versions[1] or not all(each.exists_for(document.path) for each in versions):
        bench.say("First hear the two versions that the trial is to compare.")
    else:
        bench.services.window.open(TrialSetup(bench.services, versions, bench, hearing.listening))


def _hear(bench: Bench, document: Document, versus: Versus) -> None:
    bench.hearing.choose(document, Version(versus=versus))


def _with_partner(bench: Bench, document: Document, then: Callable[[Versus], None]) -> None:
    versus = bench.services.versus
    if versus and document.path in versus.partners:
        then(versus)
    elif versus and versus.is_folder:
        bench.say(f"{versus.lack(document.path)} {bench.key_for('choose_other_file')} chooses.")
    else:
        _ask(bench, document, then)


def _ask(bench: Bench, document: Document, then: Callable[[Versus], None]) -> None:
    """A file goes with this recording alone, and a folder with the whole list."""
    from hsaudio.tui.bench.commands.other_file import OtherFile

    def take(source: Path | None) -> None:
        if source is None:
            return
        try:
            paths = bench.paths if source.is_dir() else [document.path]
            versus = Versus.of(paths, source, bench.services.workspace.setup.signal_suffixes)
        except (InputError, OSError) as error:
            bench.services.tell(error, "error")
            return
        bench.services.versus = versus
        if document.path in versus.partners:
            then(versus)
        else:
            bench.say(versus.lack(document.path))
        bench.changed()

    bench.services.window.open(OtherFile(bench.services, document.path, bench.paths), take)
