import numpy as np
import pytest

from hsaudio.audio.playback.live_sound import MOST_EXCESS_S, LiveSound
from tests.fake_sound import FakeSink

BLOCK = np.full(160, 0.5, np.float32)


def test_a_fast_microphone_builds_up_no_delay():
    sink, live = FakeSink(), LiveSound()
    for _ in range(500):
        live.write(sink.output, BLOCK, 8000)
        sink.take(120)
    assert sink.output.end - sink.output.head < (MOST_EXCESS_S + 0.1) * 8000


def test_bursts_that_come_late_soon_leave_no_more_gaps():
    sink, live, heard = FakeSink(), LiveSound(), []
    for wait in [3000, 200] * 20:
        live.write(sink.output, np.tile(BLOCK, 10), 8000)
        heard.append(sink.take(wait))
    assert not np.concatenate(heard[:4]).all()
    assert np.concatenate(heard[20:]).all()


def test_the_end_fades_out_at_once():
    sink, live = FakeSink(), LiveSound()
    live.write(sink.output, np.tile(BLOCK, 20), 8000)
    sink.take(1000)
    live.write(sink.output, BLOCK[:0], 8000)
    heard = sink.take(800)
    assert heard[0] == pytest.approx(0.5, abs=0.01)
    assert np.abs(np.diff(heard)).max() < 0.01
    assert not heard[160:].any()
