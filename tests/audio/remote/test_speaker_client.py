"""Both ends of the protocol, joined by a socket pair, with the fake sink for a device."""

import gc
import io
import socket
import struct
import threading
import weakref
from contextlib import ExitStack, closing, suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsaudio.audio.playback.listening import Listening
from hsaudio.audio.playback.tracks import excerpt_length
from hsaudio.audio.player import Player
from hsaudio.audio.remote.excerpt_cache import EXCERPTS_KEPT, ExcerptCache
from hsaudio.audio.remote.protocol import MAX_BYTES, VERSION, Kind, MessageStream, ProtocolError
from hsaudio.audio.remote.speaker import serve
from hsaudio.audio.remote.speaker_client import SpeakerClient
from hsaudio.model import HsaudioError, Recording
from tests.fake_sound import FakeSink
from tests.rigs.processes import wait_until


class Far:
    """A player whose link can be held up or cut."""

    def __init__(self, stack):
        self.sink, self.flowing = FakeSink(), threading.Event()
        self.flowing.set()
        self.near, self._far = map(stack.enter_context, socket.socketpair())
        stream = MessageStream(
            stack.enter_context(self.near.makefile("rb")), self.near.makefile("wb")
        )
        speaker = threading.Thread(target=serve, args=(stream, lambda: self.sink))
        speaker.start()
        stack.callback(speaker.join)
        files = self._far.makefile("rb"), self._far.makefile("wb")
        client = SpeakerClient(*files, self.cut, max_rate_hz=4000, lost="the link is gone")
        send = client._send_excerpt
        client._send_excerpt = lambda *wanted: self.flowing.wait() and send(*wanted)
        self.player = stack.enter_context(closing(Player(transport=client)))
        stack.callback(self.flowing.set)

    def cut(self):
        with suppress(OSError):
            self._far.shutdown(socket.SHUT_RDWR)

    def hear(self, seconds):
        count = round(seconds * 8000)
        wait_until(lambda: self.sink.output.end - self.sink.output.head >= count)
        return self.sink.take(count)


@pytest.fixture
def far():
    with ExitStack() as stack:
        yield Far(stack)


def sine(frequency_hz, rate_hz, duration_s=20):
    return 0.2 * np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * rate_hz) / rate_hz)


def test_sound_and_playhead_cross_the_link(far):
    recording = Recording(sine(71, 11_025), 11_025)
    far.player.select(recording, recording)
    far.player.play(3)
    heard = np.concatenate([far.hear(1) for _ in range(3)])
    np.testing.assert_allclose(heard[160:], sine(71, 8000)[24_160:48_000], atol=1e-4)
    wait_until(lambda: 6 <= far.player.position_s <= 6.25)
    assert far.player.route == "fake speaker"


def test_loops_and_listening_cross_the_link(far):
    recording = Recording(np.zeros(80_000), 4000)
    far.player.select(recording, recording)
    far.player.listen(Listening(speed=0.5, ticks_s=(15.1,)))
    far.player.loop([(15.0, 15.25)])
    far.player.play(0)
    sounding_s = np.flatnonzero(far.hear(1.5)) / 8000
    assert sounding_s[np.diff(sounding_s, prepend=0) > 0.01] == pytest.approx(
        [0.2, 0.7, 1.2], abs=1e-3
    )


def test_the_old_version_plays_on_until_the_new_one_has_come(far):
    original, other = (Recording(sine(pitch_hz, 4000), 4000) for pitch_hz in (71, 113))
    far.player.select(original, original)
    far.player.play(0)
    far.hear(0.5)
    wait_until(lambda: far.sink.output.end > 16_000)
    far.flowing.clear()
    far.player.select(other, original)
    np.testing.assert_allclose(far.hear(1), sine(71, 8000)[4000:12_000], atol=1e-4)
    far.flowing.set()

    def has_switched():
        at = far.sink.output.head
        return np.allclose(far.hear(0.005), sine(113, 8000)[at : at + 40], atol=1e-3)

    wait_until(has_switched, every_s=0.02)
    assert far.sink.output.dropouts == 0


def test_live_sound_crosses_the_link(far):
    for block in np.split(sine(71, 48_000)[:14_400], 30):
        far.player.play_live(block, 48_000)
    heard = np.trim_zeros(far.hear(0.25))[400:]
    products = np.correlate(sine(71, 8000)[: len(heard) + 120], heard)
    assert products.max() / (heard @ heard) == pytest.approx(1, abs=0.02)
    assert np.abs(heard).max() == pytest.approx(np.abs(sine(71, 8000)).max(), rel=0.02)


def test_an_older_speaker_is_sent_no_live_sound(far):
    far.player._transport._stream.further_kinds = b""
    far.player.play_live(sine(71, 4000)[:400], 4000)
    assert "upgrade hsaudio on your own machine" in far.player.take_problem()


def test_an_older_speaker_is_asked_for_half_speed_at_the_slowest(far):
    recording = Recording(sine(71, 4000), 4000)
    far.player._transport._stream.further_kinds = b""
    far.player.select(recording, recording)
    far.player.listen(Listening(speed=0.25))
    assert far.player._transport._controls.listening.speed == 0.5
    assert "upgrade hsaudio on your own machine" in far.player.take_problem()


def test_a_lost_link_pauses_with_a_message(far):
    recording = Recording(sine(71, 4000), 4000)
    far.player.select(recording, recording)
    far.player.play(0)
    far.hear(0.5)
    far.cut()
    wait_until(lambda: not far.player.playing)
    assert far.player.take_problem() == "the link is gone"


def test_a_player_keeps_no_recording_alive(far):
    recordings = [Recording(sine(71, 4000), 4000) for _ in range(2)]
    samples = weakref.ref(recordings[0].samples)
    for index in range(2):
        far.player.select(recordings[index], recordings[index])
    del recordings[0]
    wait_until(lambda: gc.collect() >= 0 and samples() is None)
    far.player.play(1)
    assert far.hear(0.5).any()


def speak_to(data):
    """Give a speaker a greeting and then these bytes."""
    hello = struct.pack("<BII", Kind.HELLO, 4, VERSION)
    serve(MessageStream(io.BytesIO(hello + data), io.BytesIO()), FakeSink)


def message(kind, body):
    return struct.pack("<BI", kind, len(body)) + body


def controls(rate_hz=4000, duration_s=10.0, gain=1.0, speed=1.0, filter_index=0):
    fields = (1, rate_hz, duration_s, gain, speed, False, filter_index, 1, True, 0.0)
    return message(Kind.CONTROLS, struct.pack("<IIdd d?B I?d", *fields))


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (message(99, b"cat chest.wav"), "no message of kind 99"),
        (message(Kind.PROBLEM, b"text"), "takes no PROBLEM"),
        (struct.pack("<BI", Kind.EXCERPT, MAX_BYTES + 1), "wrong size"),
        (message(Kind.CONTROLS, b"short"), "wrong size"),
        (message(Kind.TICKS, b"1234567"), "wrong size"),
        (message(Kind.SPANS, struct.pack("<dd", 0, np.nan)), "out of range"),
        (message(Kind.EXCERPT, struct.pack("<IId", 1, 0, 1) + bytes(9600)), "not asked for"),
        (controls() + message(Kind.EXCERPT, struct.pack("<IId", 1, 0, 1) + bytes(8)), "wrong size"),
        (controls(rate_hz=10**6), "out of range"),
        (message(Kind.LIVE, struct.pack("<Id", 1, 1) + bytes(2)), "out of range"),
        (message(Kind.LIVE, struct.pack("<Id", 4000, 1) + bytes(3)), "out of range"),
        (controls(duration_s=np.inf), "not finite"),
        (controls(gain=1e6), "out of range"),
        (controls(speed=1e-9), "out of range"),
        (controls(filter_index=3), "out of range"),
    ],
)
def test_a_speaker_takes_sound_and_transport_only(data, complaint):
    with pytest.raises(ProtocolError, match=complaint):
        speak_to(data)


@given(position=st.integers(0, len(controls()) - 1), byte=st.integers(0, 255))
def test_a_damaged_cue_is_obeyed_or_refused_but_never_crashes(position, byte):
    damaged = bytearray(controls())
    damaged[position] = byte
    threads = threading.active_count()
    with suppress(HsaudioError):
        speak_to(bytes(damaged))
    assert threading.active_count() <= threads


def fetch_all(cache, from_s, spans_s=()):
    fetched = []
    while requests := [*cache.requests(from_s, spans_s)]:
        assert len(requests) <= 2
        for request in requests:
            cache.store(*request, 1.0, bytes(2 * excerpt_length(1000)))
        fetched += requests
    return fetched


def test_what_is_needed_soonest_is_fetched_first():
    cache = ExcerptCache()
    cache.choose(1, 1000, 3600)
    cache.choose(2, 1000, 3600)
    fetched = fetch_all(cache, 101.5, ((100.5, 102.5), (7.5, 7.9)))
    assert fetched == [(track, second) for track in (2, 1) for second in (101, 102, 7, 100)]


def test_an_hour_is_never_held_whole():
    cache = ExcerptCache()
    track = cache.choose(1, 1000, 3600)
    for from_s in range(0, 400, 25):
        fetch_all(cache, from_s)
        assert {*range(from_s, from_s + 30)} <= track.excerpts.keys()
    assert len(track.excerpts) <= EXCERPTS_KEPT
