"""Playing, and choosing what is heard."""

from dataclasses import replace

from hsaudio.tui.bench.commands.group import Group
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.loops import whole_beats
from hsaudio.workspace.listening.versions import ORIGINAL, Version

group = Group("Listening")
_NEAR_THE_END_S = 0.05
_STRENGTHS = (0.75, 0.5, 0.25)  # and then the default again


@group.key("space", hint=(1, "play"))
def play(bench: Bench, document: Document) -> None:
    """Play or pause."""
    if bench.services.player.playing:
        bench.services.player.pause()
    else:
        bench.background.run(lambda: _start(bench, document))


async def _start(bench: Bench, document: Document) -> None:
    services, loop = bench.services, bench.hearing.loop
    if await bench.hearing.connect():
        from_s = document.view.cursor_s
        if loop and not any(start_s <= from_s < end_s for start_s, end_s in loop):
            from_s = loop[0][0]
        services.player.play(0 if from_s > document.view.duration_s - _NEAR_THE_END_S else from_s)
    else:
        bench.say(services.sound_problem or "")


@group.key("o")
def original(bench: Bench, document: Document) -> None:
    """Hear the original."""
    bench.hearing.choose(document, ORIGINAL)


@group.key("d")
def denoised(bench: Bench, document: Document) -> None:
    """Hear it denoised."""
    bench.hearing.choose(document, Version(bench.hearing.methods["denoiser"]))


@group.key("c")
def cancelled(bench: Bench, document: Document) -> None:
    """Hear it without the heart."""
    bench.hearing.choose(document, Version(bench.hearing.methods["canceller"]))


@group.key("r")
def removed(bench: Bench, document: Document) -> None:
    """Hear what was removed."""
    bench.hearing.choose(document, bench.hearing.last_changed.removed())


@group.key("D")
def strength(bench: Bench, document: Document) -> None:
    """Change the strength."""
    hearing = bench.hearing
    now = float(hearing.last_method.options.get("strength", 1) or 0)
    method = hearing.last_method.at_strength(next((s for s in _STRENGTHS if s < now), None))
    if hearing.wanted.method:
        hearing.adjust(document, replace(hearing.wanted, method=method))
    else:
        hearing.choose(document, Version(method))


@group.key("b")
def other_version(bench: Bench, document: Document) -> None:
    """Back to the last version."""
    bench.say(str(bench.hearing.other))
    bench.hearing.choose(document, bench.hearing.other)


@group.key("m", hint=(12, "method"))
def method(bench: Bench, document: Document) -> None:
    """Change method and options."""
    from hsaudio.tui.reports import choose_method

    hearing = bench.hearing
    choose_method(
        bench.services, hearing.last_method, lambda new: hearing.choose(document, Version(new))
    )


@group.key("l", hint=(11, "loop"))
def loop(bench: Bench, document: Document) -> None:
    """Loop selection or beat."""
    around = [mark.span for mark in document.highlights] or [*filter(None, [bench.beat_span])]
    spans = [bench.selection] if bench.selection else [*whole_beats(document.marks, around)]
    if bench.hearing.loop:
        bench.hearing.set_loop(())
    elif spans:
        bench.hearing.set_loop(spans)
        bench.background.run(lambda: _start(bench, document))
    else:
        bench.say("There is no selection, and no beat at the cursor.")


@group.key("L")
def level_match(bench: Bench, document: Document) -> None:
    """Level matching on or off."""
    now = bench.hearing.listening
    bench.hearing.listen(document, replace(now, level_match=not now.level_match))


@group.key("h")
def half_speed(bench: Bench, document: Document) -> None:
    """Half, then quarter speed."""
    bench.hearing.listen(document, bench.hearing.listening.slower())


@group.key("p")
def raise_pitch(bench: Bench, document: Document) -> None:
    """Raise for small speakers."""
    bench.hearing.listen(document, bench.hearing.listening.raised())


@group.key("f")
def chest_piece(bench: Bench, document: Document) -> None:
    """Bell or diaphragm filter."""
    bench.hearing.listen(document, bench.hearing.listening.next_filter())


@group.key("k")
def ticks(bench: Bench, document: Document) -> None:
    """Tick on each mark."""
    bench.hearing.has_ticks = not bench.hearing.has_ticks
    bench.hearing.listen(document, bench.hearing.listening)
