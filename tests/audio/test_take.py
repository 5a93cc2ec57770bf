import numpy as np

from hsaudio.audio.capture.take import Take
from hsaudio.formats.audio import read_audio, stream
from hsaudio.formats.audio.encoded.tracks import Track


def test_a_take_stops_while_it_can_still_be_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "AUDIO_LIMIT", (40_000, "40 kB"))
    take = Take(tmp_path / "take.wav", 4000, [Track(0, 0, "heart"), Track(1, 1, "ecg")])
    take.add(np.random.default_rng(0).uniform(-0.5, 0.5, (8000, 2)), after_loss=False)
    assert take.problem == "a longer take would not open"
    assert len(read_audio(take.path).samples) == 5000
