import numpy as np

from hsaudio_plugins._maths.time_frequency.mfcc import mfcc

FRAMES = np.random.default_rng(0).standard_normal((2, 256))


def test_the_coefficients_are_those_of_the_direct_formula():
    mels = np.linspace(0, 2595 * np.log10(1 + 2000 / 700), 23)
    edges_hz = 700 * (10 ** (mels / 2595) - 1)
    bins_hz = np.arange(129) * 4000 / 256
    power = np.abs(np.fft.rfft(FRAMES[1] * np.hamming(256))) ** 2
    logs = []
    for low, middle, high in zip(edges_hz, edges_hz[1:], edges_hz[2:], strict=False):
        triangle = np.minimum((bins_hz - low) / (middle - low), (high - bins_hz) / (high - middle))
        logs.append(np.log(power @ triangle.clip(0)))
    expected = [logs @ np.cos(np.pi * p * (np.arange(21) + 0.5) / 21) for p in range(1, 21)]
    np.testing.assert_allclose(mfcc(FRAMES, 4000)[1], expected, atol=1e-6)


def test_level_does_not_matter_and_silence_is_flat():
    np.testing.assert_allclose(mfcc(1e-4 * FRAMES, 4000), mfcc(FRAMES, 4000), atol=1e-9)
    np.testing.assert_allclose(mfcc(np.zeros(160), 4000), 0, atol=1e-9)
