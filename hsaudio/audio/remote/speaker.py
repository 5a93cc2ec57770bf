"""The end of a connection that makes the sound: a child of the app or of `hsaudio ssh`.

It holds the transport, so neither a busy app nor a slow link can make the sound stutter.
"""

import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from hsaudio.audio.devices.sink import Sink, open_sink
from hsaudio.audio.playback.controls import Cue, Playhead
from hsaudio.audio.playback.feeder import Deck
from hsaudio.audio.playback.listening import FILTERS, SLOWEST, Listening
from hsaudio.audio.remote.excerpt_cache import Library
from hsaudio.audio.remote.protocol import MAX_RATE_HZ, VERSION, Kind, Message, ProtocolError, Wire
from hsaudio.model import HsaudioError

REPORT_EVERY_S = 0.05
MAX_GAIN = 100.0
MAX_TIME_S = 2.0**24
SHORTEST_SPAN_S = 0.005


def serve(wire: Wire, open_sink: Callable[[], Sink]) -> None:
    """Play what a player sends until it hangs up. Tell it of any problem before raising that."""
    try:
        with suppress(EOFError):
            if wire.greet() == VERSION:  # if not, the player tells the user
                with closing(Deck(open_sink)) as deck:
                    _Speaker(wire, deck).run()
    except HsaudioError as error:
        wire.send(Kind.PROBLEM, tail=str(error).encode())
        raise
    finally:
        wire.finish()


class _Speaker:
    def __init__(self, wire: Wire, deck: Deck) -> None:
        self._wire = wire
        self._deck = deck
        self._library = Library()
        self._cue = Cue()
        self._reported = Playhead()
        self._route = ""
        self._lock = threading.Lock()
        self._done = threading.Event()

    def run(self) -> None:
        self._report()
        reporter = threading.Thread(target=self._keep_reporting, daemon=True)
        reporter.start()
        try:
            while True:
                message = self._wire.receive()
                with self._lock:
                    self._obey(message)
                    self._ask_for_sound()
        finally:
            self._done.set()
            reporter.join()

    def _obey(self, message: Message) -> None:
        match message.kind:
            case Kind.SPANS:
                times_s = message.times_s()
                spans_s = zip(times_s[::2], times_s[1::2], strict=False)
                kept = tuple(span for span in spans_s if span[1] - span[0] >= SHORTEST_SPAN_S)
                self._cue = replace(self._cue, spans_s=kept)
            case Kind.TICKS:
                listening = replace(self._cue.listening, ticks_s=tuple(message.times_s()))
                self._cue = replace(self._cue, listening=listening)
            case Kind.CUE:
                self._cue = self._read_cue(message)
                self._deck.follow(self._cue)
            case Kind.EXCERPT:
                number, second, scale = message.fields
                self._library.store(number, second, scale, message.tail)
                self._deck.wake()
            case _:
                raise ProtocolError(f"a speaker takes no {message.kind.name} message")

    def _read_cue(self, message: Message) -> Cue:
        number, rate_hz, duration_s, gain, speed, shift_up, filter_index = message.fields[:7]
        playhead = Playhead(*message.fields[7:])
        if not (
            1 <= rate_hz <= MAX_RATE_HZ
            and 0 <= playhead.position_s <= duration_s <= MAX_TIME_S
            and 0 <= gain <= MAX_GAIN
            and SLOWEST <= speed <= 1
            and filter_index < len(FILTERS)
        ):
            raise ProtocolError("a cue is out of range")
        ticks_s = self._cue.listening.ticks_s
        listening = Listening(True, speed, shift_up, FILTERS[filter_index], ticks_s)
        track = self._library.choose(number, rate_hz, duration_s)
        return Cue(track, gain, listening, self._cue.spans_s, playhead)

    def _ask_for_sound(self) -> None:
        playhead = max(self._deck.playhead, self._cue.playhead, key=lambda one: one.move)
        for request in self._library.requests(playhead.position_s, self._cue.spans_s):
            self._wire.send(Kind.WANT, *request)

    def _keep_reporting(self) -> None:
        while not self._done.wait(REPORT_EVERY_S):
            with self._lock:
                self._report()

    def _report(self) -> None:
        playhead = self._deck.playhead
        if self._deck.route != self._route:
            self._route = self._deck.route
            self._wire.send(Kind.ROUTE, tail=self._route.encode())
        if problem := self._deck.take_problem():
            self._wire.send(Kind.PROBLEM, tail=problem.encode())
        if playhead != self._reported:
            self._reported = playhead
            self._wire.send(Kind.PLAYHEAD, *playhead, self._deck.dropouts)
            self._ask_for_sound()


if __name__ == "__main__":
    with suppress(HsaudioError):  # the player has been told
        serve(Wire(sys.stdin.buffer, sys.stdout.buffer), lambda: open_sink(sys.argv[1] or None))
