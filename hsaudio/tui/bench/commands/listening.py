"""Playing, and choosing what is heard."""

from dataclasses import replace

from hsaudio.audio.playback.listening import FILTERS, SLOWEST
from hsaudio.tui.bench.commands.group import Group, Main
from hsaudio.tui.kit.screens import app_of
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL, Version

group = Group("Listening")
_NEAR_THE_END_S = 0.05


@group.key("space", hint=(1, "play"))
def play(screen: Main, document: Document) -> None:
    """Play or pause."""
    if app_of(screen).player.playing:
        app_of(screen).player.pause()
    else:
        screen.background.run(lambda: _start(screen, document))


async def _start(screen: Main, document: Document) -> None:
    app, loop = app_of(screen), screen.listener.loop
    if await screen.listener.connect():
        from_s = document.view.cursor_s
        if loop and not any(start_s <= from_s < end_s for start_s, end_s in loop):
            from_s = loop[0][0]
        app.player.play(0 if from_s > document.view.duration_s - _NEAR_THE_END_S else from_s)
    else:
        screen.say(app.sound_problem or "")
    screen.sync()


@group.key("o")
def original(screen: Main, document: Document) -> None:
    """Hear the original."""
    screen.listener.choose(document, ORIGINAL)


@group.key("d")
def denoised(screen: Main, document: Document) -> None:
    """Hear it denoised."""
    screen.listener.choose(document, Version(screen.listener.methods["denoiser"]))


@group.key("c")
def cancelled(screen: Main, document: Document) -> None:
    """Hear it without the heart."""
    screen.listener.choose(document, Version(screen.listener.methods["canceller"]))


@group.key("r")
def removed(screen: Main, document: Document) -> None:
    """Hear what was removed."""
    screen.listener.choose(document, Version(screen.listener.last_method).removed())


@group.key("b")
def other_version(screen: Main, document: Document) -> None:
    """Back to the last version."""
    screen.listener.choose(document, screen.listener.other)
    screen.say(str(screen.listener.wanted))


@group.key("m", hint=(12, "method"))
def method(screen: Main, document: Document) -> None:
    """Change method and options."""
    from hsaudio.tui.reports import choose_method

    listener = screen.listener
    choose_method(
        app_of(screen), listener.last_method, lambda new: listener.choose(document, Version(new))
    )


@group.key("l", hint=(11, "loop"))
def loop(screen: Main, document: Document) -> None:
    """Loop selection or beat."""
    shaded = [(mark.start_s, mark.end_s) for mark in document.highlights if mark.duration_s]
    beat = [screen.beat_span] if screen.beat_span else []
    spans = [screen.selection] if screen.selection else shaded or beat
    if screen.listener.loop:
        screen.listener.set_loop(())
    elif spans:
        screen.listener.set_loop(spans)
        screen.background.run(lambda: _start(screen, document))
    else:
        screen.say("There is no selection, and no beat at the cursor.")


@group.key("L")
def level_match(screen: Main, document: Document) -> None:
    """Level matching on or off."""
    now = screen.listener.listening
    screen.listener.listen(document, replace(now, level_match=not now.level_match))


@group.key("h")
def half_speed(screen: Main, document: Document) -> None:
    """Half speed, same pitch."""
    now = screen.listener.listening
    screen.listener.listen(document, replace(now, speed=SLOWEST if now.speed == 1 else 1))


@group.key("p")
def raise_pitch(screen: Main, document: Document) -> None:
    """Raise for small speakers."""
    now = screen.listener.listening
    screen.listener.listen(document, replace(now, shift_up=not now.shift_up))


@group.key("f")
def chest_piece(screen: Main, document: Document) -> None:
    """Bell or diaphragm filter."""
    now = screen.listener.listening
    following = FILTERS[(FILTERS.index(now.filter) + 1) % len(FILTERS)]
    screen.listener.listen(document, replace(now, filter=following))


@group.key("k")
def ticks(screen: Main, document: Document) -> None:
    """Tick on each mark."""
    screen.listener.has_ticks = not screen.listener.has_ticks
    screen.listener.listen(document, screen.listener.listening)


@group.key("B")
def blind_trial(screen: Main, document: Document) -> None:
    """Blind trial of last two."""
    from hsaudio.tui.trials.setup import TrialSetup

    listener = screen.listener
    app_of(screen).player.pause()
    versions = listener.other, listener.wanted
    screen.app.push_screen(TrialSetup(versions, screen, listener.listening))
