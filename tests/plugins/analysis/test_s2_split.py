import numpy as np
import pytest

from hsaudio.plugin import Job, Mark, Marks, Recording
from hsaudio.synthetic import Heart, synthesize
from hsaudio_plugins.analysis.s2_split import S2Split

MS = np.arange(2000) / 4 - 220


def gaussian_tone(ms, hertz):
    return np.exp(-0.5 * (ms / 7) ** 2) * np.cos(2 * np.pi * hertz * ms / 1000)


def snap(ms, hertz):
    """A sudden onset that rings at two pitches, which neither family of the fit is built on."""
    age = ms.clip(0)
    turn = 2 * np.pi * hertz * age / 1000
    return np.exp(-age / 4) * np.sin(2.5 * turn) + 0.4 * np.exp(-age / 12) * np.sin(0.5 * turn)


def row_for(samples, split_ms):
    noise = 0.003 * np.random.default_rng(0).standard_normal(len(samples))
    marks = Marks([Mark(0, 0.05, "S1"), Mark(0.2, 0.27 + split_ms / 1000, "S2")])
    return S2Split().run(Job(Recording(0.4 * samples + noise, 4000), marks)).table.records()[0]


@pytest.mark.parametrize("split_ms", [20, 23, 26, 30, 35, 40, 50, 60])
def test_the_valve_models_split_is_found_within_5_ms(split_ms):
    made = synthesize(Heart(split_s=split_ms / 1000, noise_db=-15), 3)
    table = S2Split().run(Job(made.recording, made.marks)).table
    assert table.column("split_ms") == pytest.approx([split_ms] * 3, abs=5)
    assert table.column("second_db") == pytest.approx([-3.5] * 3, abs=1)
    assert min(table.column("fit")) > 0.98


@pytest.mark.parametrize("split_ms", [20, 30, 45, 60])
@pytest.mark.parametrize(("part", "basis"), [(gaussian_tone, "fit"), (snap, "envelope")])
def test_other_shapes_of_sound_are_split_within_5_ms(part, basis, split_ms):
    row = row_for(part(MS, 90) + 0.6 * part(MS - split_ms, 75), split_ms)
    assert (row["split_ms"], row["basis"]) == (pytest.approx(split_ms, abs=5), basis)
    assert row["first_s"] == pytest.approx(0.22, abs=0.006)


@pytest.mark.parametrize("part", [gaussian_tone, snap])
def test_a_single_sound_has_no_split(part):
    assert row_for(part(MS, 90), 0)["split_ms"] is None


def test_noise_has_no_split_and_a_poor_fit():
    row = row_for(np.zeros(len(MS)), 0)
    assert row["split_ms"] is None
    assert row["fit"] < 0.4
