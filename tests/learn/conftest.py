import numpy as np
import pytest

from hsaudio.learn.examples import Examples


@pytest.fixture
def cohort():
    """Make subjects who each sound like themselves, with class `c` raised in feature `c`."""

    def make(subjects=30, features=6, *, classes=2, effect=3.0, recordings=2, beats=3, seed=0):
        rng = np.random.default_rng(seed)
        labels = rng.permutation(np.arange(subjects) % classes)
        voices = rng.normal(size=(subjects, features)) + effect * np.eye(features)[labels]
        owners = np.repeat(np.arange(subjects), recordings)
        rows = [voices[owner] + 0.2 * rng.normal(size=(beats, features)) for owner in owners]
        return Examples(rows, labels[owners], owners, tuple("abcdef"[:classes]))

    return make
