import numpy as np
import pytest

from hsaudio_plugins._weights.files import read_weights, save_weights


def test_weights_come_back_as_float32(tmp_path):
    save_weights(tmp_path / "m.npz", {"a": np.array([0.5, 2], np.float16)})
    weights = read_weights(tmp_path / "m.npz")
    assert {name: (w.dtype, w.tolist()) for name, w in weights.items()} == {"a": ("f4", [0.5, 2])}


def test_weights_of_another_format_are_refused(tmp_path):
    np.savez(tmp_path / "m.npz", format_version=2)
    with pytest.raises(ValueError, match=r"m\.npz is not a model file"):
        read_weights(tmp_path / "m.npz")
