"""The end of a connection that makes the sound: a child of the app or of `hsaudio ssh`.

It holds the transport, so neither a busy app nor a slow link can make the sound stutter.
"""

import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace

from hsaudio.audio.devices.sink import Sink, open_sink
from hsaudio.audio.playback.controls import Controls, Playhead
from hsaudio.audio.playback.feeder import Feeder
from hsaudio.audio.playback.listening import FILTERS, SLOWEST, Listening
from hsaudio.audio.remote.excerpt_cache import ExcerptCache
from hsaudio.audio.remote.protocol import (
    MAX_RATE_HZ,
    VERSION,
    Kind,
    Message,
    MessageStream,
    ProtocolError,
    unpack_samples,
)
from hsaudio.model import HsaudioError

REPORT_EVERY_S = 0.05
MAX_GAIN = 100.0
MAX_TIME_S = 2.0**24
SHORTEST_SPAN_S = 0.005
LEAST_LIVE_RATE_HZ = 1000


def serve(stream: MessageStream, open_sink: Callable[[], Sink]) -> None:
    """Play what a player sends until it hangs up. Tell it of any problem before raising that."""
    try:
        with suppress(EOFError):
            if stream.greet() == VERSION:  # if not, the player tells the user
                with closing(Feeder(open_sink)) as feeder:
                    _Speaker(stream, feeder).run()
    except HsaudioError as error:
        stream.send(Kind.PROBLEM, tail=str(error).encode())
        raise
    finally:
        stream.finish()


class _Speaker:
    def __init__(self, stream: MessageStream, feeder: Feeder) -> None:
        self._stream = stream
        self._feeder = feeder
        self._cache = ExcerptCache()
        self._controls = Controls()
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
                message = self._stream.receive()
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
                self._controls = replace(self._controls, spans_s=kept)
            case Kind.TICKS:
                listening = replace(self._controls.listening, ticks_s=tuple(message.times_s()))
                self._controls = replace(self._controls, listening=listening)
            case Kind.CONTROLS:
                self._controls = self._read_controls(message)
                self._feeder.follow(self._controls)
            case Kind.EXCERPT:
                number, second, scale = message.fields
                self._cache.store(number, second, scale, message.tail)
                self._feeder.wake()
            case Kind.LIVE:
                rate_hz, scale = message.fields
                count, odd = divmod(len(message.tail), 2)
                if odd or not (max(count, LEAST_LIVE_RATE_HZ) <= rate_hz <= MAX_RATE_HZ):
                    raise ProtocolError("live sound is out of range")
                self._feeder.play_live(unpack_samples(min(abs(scale), 1), message.tail), rate_hz)
            case _:
                raise ProtocolError(f"a speaker takes no {message.kind.name} message")

    def _read_controls(self, message: Message) -> Controls:
        number, rate_hz, duration_s, gain, speed, shift_up, filter_index = message.fields[:7]
        playhead = Playhead(*message.fields[7:])
        if not (
            1 <= rate_hz <= MAX_RATE_HZ
            and 0 <= playhead.position_s <= duration_s <= MAX_TIME_S
            and 0 <= gain <= MAX_GAIN
            and SLOWEST <= speed <= 1
            and filter_index < len(FILTERS)
        ):
            raise ProtocolError("the controls are out of range")
        ticks_s = self._controls.listening.ticks_s
        listening = Listening(True, speed, shift_up, FILTERS[filter_index], ticks_s)
        track = self._cache.choose(number, rate_hz, duration_s)
        return Controls(track, gain, listening, self._controls.spans_s, playhead)

    def _ask_for_sound(self) -> None:
        playhead = max(self._feeder.playhead, self._controls.playhead, key=lambda one: one.move)
        for request in self._cache.requests(playhead.position_s, self._controls.spans_s):
            self._stream.send(Kind.WANT, *request)

    def _keep_reporting(self) -> None:
        while not self._done.wait(REPORT_EVERY_S):
            with self._lock:
                self._report()

    def _report(self) -> None:
        playhead = self._feeder.playhead
        if self._feeder.route != self._route:
            self._route = self._feeder.route
            self._stream.send(Kind.ROUTE, tail=self._route.encode())
        if problem := self._feeder.take_problem():
            self._stream.send(Kind.PROBLEM, tail=problem.encode())
        if playhead != self._reported:
            self._reported = playhead
            self._stream.send(Kind.PLAYHEAD, *playhead, self._feeder.dropouts)
            self._ask_for_sound()


if __name__ == "__main__":
    with suppress(HsaudioError):  # the player has been told
        serve(
            MessageStream(sys.stdin.buffer, sys.stdout.buffer),
            lambda: open_sink(sys.argv[1] or None),
        )
