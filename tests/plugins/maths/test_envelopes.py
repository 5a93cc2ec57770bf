import numpy as np
import pytest

from hsaudio_plugins._maths.envelopes import (
    centred_frames,
    finest_peaks,
    hilbert_envelope,
    homomorphic_envelope,
    shannon_energy,
    shannon_envelope,
)

TIMES_S = np.arange(4000) / 2000
SWELL = 1 + 0.5 * np.sin(2 * np.pi * 2 * TIMES_S)
SOUND = SWELL * np.sin(2 * np.pi * 173 * TIMES_S + 0.1)
MIDDLE = slice(500, -500)


def test_shannon_energy_peaks_at_a_middling_level():
    levels = np.array([0, -(np.e**-0.5), 1])
    np.testing.assert_allclose(shannon_energy(levels), [0, 1 / np.e, 0], atol=1e-12)


def test_the_hilbert_envelope_is_the_amplitude():
    np.testing.assert_allclose(hilbert_envelope(SOUND)[MIDDLE], SWELL[MIDDLE], atol=0.01)


def test_the_homomorphic_envelope_is_half_the_amplitude():
    found = homomorphic_envelope(SOUND, 2000)
    np.testing.assert_allclose(found[MIDDLE], SWELL[MIDDLE] / 2, rtol=0.1)


@pytest.mark.parametrize("envelope", [shannon_envelope, homomorphic_envelope])
def test_silence_has_no_envelope(envelope):
    assert not envelope(np.zeros(100), 2000).any()


@pytest.mark.parametrize("width", [4, 5])
def test_frames_are_centred_on_every_hop(width):
    assert centred_frames(np.arange(10.0), width, 3)[:, width // 2].tolist() == [0, 3, 6, 9]


def test_the_top_of_a_parabola_is_found_between_samples():
    assert finest_peaks(-((np.arange(9.0) - [[3.3], [5.5]]) ** 2)) == pytest.approx([3.3, 5.5])
