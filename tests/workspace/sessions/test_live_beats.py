import numpy as np
import pytest

from hsaudio.model import Recording
from hsaudio.workspace.sessions.live_beats import BeatTally, LiveBeats, live_beats
from hsaudio.workspace.workspace import Workspace

NOISE = np.random.default_rng(0).uniform(-0.5, 0.5, 24_000)


def test_the_live_heart_rate(normal):
    six_seconds = normal.recording.with_samples(normal.recording.between(2, 8))
    assert live_beats(Workspace(), six_seconds).rate_bpm == pytest.approx(72, abs=4)
    assert live_beats(Workspace(), Recording(NOISE, 4000)) == LiveBeats()


def test_a_beat_under_noise_is_not_audible(normal):
    samples = normal.recording.samples.copy()
    clean = live_beats(Workspace(), normal.recording).audible_s
    at = normal.recording.index_at(clean[5] - 0.1)
    samples[at : at + 2400] += 2 * NOISE[:2400]
    audible = live_beats(Workspace(), normal.recording.with_samples(samples)).audible_s
    assert len(audible) >= len(clean) - 3
    assert min(abs(time_s - clean[5]) for time_s in audible) > 0.4


@pytest.mark.parametrize("every_s", [0.3, 1, 7])
@pytest.mark.parametrize("interval_s", [0.3, 0.5, 1.4])
def test_each_beat_of_a_take_is_counted_once_however_the_looks_fall(every_s, interval_s):
    beats_s, jitter = np.arange(0.05, 60, interval_s), np.random.default_rng(0)
    tally = BeatTally(10)
    for now_s in (*np.arange(10.2, 40, every_s), 40.2):
        start_s = now_s - tally.window_s(now_s)
        seen_s = beats_s[(beats_s > start_s) & (beats_s < now_s)] - start_s
        found = LiveBeats(60, tuple(seen_s + jitter.uniform(-0.03, 0.03, len(seen_s))))
        tally.add(found, start_s, now_s)
    assert tally.count == np.count_nonzero((beats_s > 10) & (beats_s < 38.7))
