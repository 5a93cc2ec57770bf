import numpy as np
import pytest

from hsaudio_plugins._maths.nonlinear.bispectrum import bispectrum, triangle_means


def test_one_frame_gives_the_triple_product_inside_the_triangle_only():
    spectrum = np.fft.rfft(np.random.default_rng(0).standard_normal(16))
    magnitude, _ = bispectrum(spectrum[None])
    for (f2, f1), found in np.ndenumerate(magnitude):
        inside = f2 <= f1 and f1 + f2 <= 8
        expected = abs(spectrum[f1] * spectrum[f2] * spectrum[f1 + f2]) if inside else np.nan
        assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("coupled", "expected"), [(True, 1), (False, 0)])
def test_bicoherence_tells_coupled_phases_from_free_ones(coupled, expected):
    a, b, free = np.random.default_rng(0).uniform(0, 2 * np.pi, (3, 200, 1))
    turn = 2 * np.pi * np.arange(64) / 64
    third = a + b if coupled else free
    frames = np.cos(9 * turn + a) + np.cos(4 * turn + b) + np.cos(13 * turn + third)
    assert bispectrum(np.fft.rfft(frames))[1][4, 9] == pytest.approx(expected, abs=0.03)


def test_each_triangles_mean_frequency_is_its_centroid():
    f2, f1 = np.mgrid[:201, :401] / 400
    outside = np.where(np.isnan(bispectrum(np.ones((1, 401), complex))[0]), np.nan, 0)
    rows = [(row, place) for row in range(4) for place in range(7 - 2 * row)]
    assert triangle_means(f1 + outside) == pytest.approx(
        [(row + place + 1) / 8 for row, place in rows], abs=0.005
    )
    assert triangle_means(f2 + outside) == pytest.approx(
        [(row + (1 + place % 2) / 3) / 8 for row, place in rows], abs=0.005
    )
