from dataclasses import replace

import numpy as np
import pytest
import soundfile

from hsaudio_plugins._networks.layers import convolve
from hsaudio_plugins._networks.listener.network import hidden_features
from training.corpus import read_corpus
from training.segmenter.examples import Examples
from training.segmenter.rhythm import replay
from training.segmenter.sounds import Noises, synthetic_heart


def test_the_numpy_network_equals_its_pytorch_twin():
    torch = pytest.importorskip("torch")
    from training.segmenter.network import Network

    torch.manual_seed(0)
    network, levels = Network(), torch.randn(2, 64, 24)
    network(3 * levels + 1)  # Moves the batch statistics, so that folding them matters.
    weights = {name: value.astype("f4") for name, value in network.eval().export().items()}
    hidden = hidden_features(levels.numpy(), weights)
    outputs = convolve(hidden, weights["head.weight"], weights["head.bias"])
    np.testing.assert_allclose(outputs, network(levels).detach(), atol=0.03)


def test_one_person_under_two_numbers_is_one_subject(tmp_path):
    (tmp_path / "circor").mkdir()
    (tmp_path / "circor/subjects.csv").write_text(
        "Patient ID,Murmur,Murmur locations,Additional ID\n7,Present,MV,12\n12,Absent,nan,7\n",
        encoding="utf-8",
    )
    for stem in ("12_AV", "7_AV", "7_MV"):
        soundfile.write(tmp_path / f"circor/{stem}.flac", np.zeros(2000), 2000)
        (tmp_path / f"circor/{stem}.tsv").write_text("0.1\t0.2\t1\n0.2\t0.4\t2\n", encoding="utf-8")
    entries = read_corpus(tmp_path)
    assert [(e.subject, e.murmur) for e in entries] == [("7", False), ("7", None), ("7", True)]
    assert entries[0].states_at(np.array([0, 0.15, 0.3, 0.5])).tolist() == [0, 1, 2, 0]


def test_any_rhythm_keeps_the_order_of_the_states():
    rng = np.random.default_rng(0)
    heart = synthetic_heart(rng)
    heart = replace(heart, source="circor")
    for _ in range(30):
        assert set(np.diff(heart.states[replay(heart, 300, rng)]) % 4) == {0, 1}


def test_examples_keep_their_sounds_under_their_labels():
    rng = np.random.default_rng(0)
    hiss = rng.exponential(size=(2000, 65)).astype("f4")
    hearts = [synthetic_heart(rng) for _ in range(3)]
    batch = Examples(hearts, Noises([hiss], [hiss], [hiss], hiss), rng).batch(60, 256)
    level = {state: batch.levels[batch.states == state].mean() for state in (1, 3, 4, 5)}
    assert np.isfinite(batch.levels).all()
    assert min(level[1], level[3]) > max(level[4], level[5]) + 0.5
