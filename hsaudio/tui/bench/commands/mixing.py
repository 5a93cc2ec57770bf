"""Taking the beat apart while it plays."""

from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.mixer import Part

group = Group("Mixer")


@group.key("slash", hint=(10, "mixer"))
def next_part(bench: Bench, document: Document) -> None:
    """Mixer, then its next part."""
    mixing = bench.hearing.mixing
    was_open = mixing.is_open
    if _selected(bench, document):
        if was_open:
            mixing.select_next()
        _tell(bench)


@group.key("underscore")
def mute_part(bench: Bench, document: Document) -> None:
    """Without the part, or with."""
    _toggle(bench, document, "without")


@group.key("exclamation_mark")
def solo_part(bench: Bench, document: Document) -> None:
    """Hear the part alone."""
    _toggle(bench, document, "only")


@group.key("asterisk")
def boost_part(bench: Bench, document: Document) -> None:
    """Boost the part."""
    _toggle(bench, document, "boost")


def _selected(bench: Bench, document: Document) -> Part | None:
    mixing = bench.hearing.mixing
    mixing.open(document.marks, document.assessment, document.highlights)
    if mixing.selected is None:
        mixing.close()
        bench.say("The mixer needs marks of S1 or S2, and there are none yet.")
    return mixing.selected


def _toggle(bench: Bench, document: Document, way: str) -> None:
    if part := _selected(bench, document):
        bench.hearing.mixing.toggle(way, part)
        bench.hearing.remix(document)
        _tell(bench)


def _tell(bench: Bench) -> None:
    mixing = bench.hearing.mixing
    heard = mixing.choices.in_words(mixing.parts) or "the whole beat"
    bench.say(f"{heard[0].upper()}{heard[1:]}. {bench.key_for('back')} closes the mixer.")
