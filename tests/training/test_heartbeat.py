from functools import partial

import numpy as np
import pytest
import soundfile

from hsaudio.synthetic import Heart as Made
from hsaudio.synthetic import synthesize
from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.levels import BAND_COUNT, INPUTS, RATE_HZ
from hsaudio_plugins._networks.heartbeat.network import forward
from training import distortions
from training.corpus import read_corpus
from training.heartbeat import examples
from training.scenes.chance import Chance
from training.scenes.hearts import Heart
from training.scenes.replay import replay


class Hiss:
    def heartless(self, length, chance):
        return chance.standard_normal(length, np.float32)

    breath = hiss = heartless


@pytest.fixture(scope="module")
def heart():
    made = synthesize(Made(), 10, RATE_HZ)
    edges_s = [[beat.s1.start_s, *beat.systole, *beat.diastole] for beat in made.marks.beats()[:-1]]
    samples = made.recording.samples / made.recording.samples.std()
    return Heart("made", "cinc-a", samples, (np.array(edges_s) * RATE_HZ).astype(int), {}, {})


def test_the_numpy_network_equals_its_pytorch_twin():
    torch = pytest.importorskip("torch")
    from training.heartbeat.network import Network

    torch.manual_seed(0)
    network, levels = Network(), torch.randn(2, 64, INPUTS)
    network(3 * levels + 1)  # Moves the batch statistics, so that folding them matters.
    weights = {name: value.astype("f4") for name, value in network.eval().export().items()}
    expected = network(levels).detach().numpy()
    np.testing.assert_allclose(
        forward(levels.numpy(), weights), expected, atol=0.01 * expected.std()
    )


def test_muon_steps_as_pytorchs_own_does():
    torch = pytest.importorskip("torch")
    from training.muon import Muon

    ends = []
    for make in (Muon, partial(torch.optim.Muon, adjust_lr_fn="match_rms_adamw")):
        torch.manual_seed(0)
        matrix = torch.nn.Parameter(torch.ones(24, 8))
        optimiser = make([matrix], weight_decay=0.1)
        optimiser.param_groups[0]["lr"] = 0.1
        for _ in range(3):
            matrix.grad = torch.randn(24, 8)
            optimiser.step()
        ends.append(matrix.detach().numpy())
    np.testing.assert_allclose(*ends, atol=0.005)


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


@pytest.mark.parametrize("seed", range(5))
def test_in_any_rhythm_the_sounds_stay_between_their_edges(heart, seed):
    scene = replay(heart, 20_000, Chance(seed), retimed=True)
    phases = (np.searchsorted(scene.edges[:, :4].ravel(), np.arange(20_000), "right") - 1) % 4
    s1, systole, s2, diastole = (scene.samples[phases == phase].std() for phase in range(4))
    assert min(s1, s2) > 4 * max(systole, diastole)


@pytest.mark.parametrize("name", ["clip", "gate", "expand", "suppress_noise", "quantise", "code"])
def test_a_distortion_keeps_length_and_time(heart, name):
    for seed in range(6):
        changed = getattr(distortions, name)(heart.samples, Chance(seed))
        likeness = [np.roll(changed, lag) @ heart.samples for lag in range(-60, 61)]
        assert abs(np.argmax(likeness) - 60) <= 2


def test_examples_repeat_and_keep_their_sounds_under_their_labels(heart, monkeypatch):
    monkeypatch.setattr(examples, "_ROUND_EXAMPLES", 24)
    supply = examples.Examples([heart], Hiss(), ())
    batch, again = (next(supply.round_of_batches(Chance(0))) for _ in range(2))
    np.testing.assert_array_equal(batch.levels, again.levels)
    loudness = batch.levels[..., 2 : BAND_COUNT // 2].mean(axis=-1)
    s1, systole, s2, diastole = (
        loudness[batch.targets[..., phase] == 1].mean() for phase in range(4)
    )
    assert np.isfinite(batch.levels).all()
    assert min(s1, s2) > max(systole, diastole) + 0.3
    assert loudness[batch.targets[..., outputs.NOW["murmur"]] == 1].mean() > diastole
