"""How unpredictable a sound is: entropy, dimension, divergence, and a test against chance.

Each takes separate segments, such as systoles, and gives NaN where they are too short or flat.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.spatial import KDTree

from hsaudio.plugin import Floats
from hsaudio_plugins._maths.nonlinear.delay_embedding import (
    distances_to_others,
    embed,
    embed_all,
    nearest_neighbours,
)

_FEWEST_CLOSE_PAIRS = 20
_END_MATCH_SHARE = 0.15


def sample_entropy(
    segments: Sequence[Floats], dimension: int = 2, delay: int = 1, tolerance_sd: float = 0.2
) -> float:
    """Return -ln of the chance that two stretches alike for `dimension` steps stay so for one more.

    Alike means that no samples differ by more than `tolerance_sd` standard deviations.
    """
    states = embed_all(segments, dimension + 1, delay)
    if len(states) < 2 or not np.ptp(states):
        return np.nan
    tolerance = tolerance_sd * np.concatenate(segments).std()
    shorter, longer = (
        tree.count_neighbors(tree, tolerance, p=np.inf) - len(states)
        for tree in (KDTree(states[:, :-1]), KDTree(states))
    )
    return float(np.log(shorter / longer)) if longer else np.nan


def correlation_dimension(states: Floats, radius: float, exclusion: int) -> float:
    """Return Takens's estimate from pairs closer than `radius` and over `exclusion` rows apart."""
    count, log_sum = 0, 0.0
    for _, distances in distances_to_others(states, exclusion):
        close = distances[distances < radius]
        count += close.size
        log_sum += float(np.log(radius / close).sum())
    return count / log_sum if count >= _FEWEST_CLOSE_PAIRS else np.nan


def divergence_bits(segments: Sequence[Floats], dimension: int, delay: int, steps: int) -> Floats:
    """Return how often the distance between nearest neighbours has doubled after 0 to `steps`."""
    paths = [embed(segment, dimension, delay) for segment in segments]
    states = np.concatenate(paths)
    steps_left = np.concatenate([np.arange(len(path))[::-1] for path in paths])
    starts = np.flatnonzero(steps_left >= steps)
    ones, others = nearest_neighbours(states[starts], max(dimension - 1, 1) * delay)
    ahead = np.arange(steps + 1)
    gaps = states[starts[ones, None] + ahead] - states[starts[others, None] + ahead]
    distances = np.linalg.norm(gaps, axis=2)
    distances = distances[distances.all(axis=1)]
    if not distances.size:
        return np.full(steps + 1, np.nan)
    doublings: Floats = np.log2(distances / distances[:, :1]).mean(axis=0)
    return doublings


def lyapunov_exponent(divergence: Floats) -> float:
    """Return the largest exponent in bits a step: the slope of `divergence_bits` (Sato).

    The first quarter is left out: there neighbours are still turning to the fastest direction.
    """
    middle = divergence[len(divergence) // 4 :]
    if np.isnan(middle).any():
        return np.nan
    return float(np.polyfit(np.arange(len(middle)), middle, 1)[0])


def phase_randomised(samples: Floats, rng: np.random.Generator) -> Floats:
    """Return a surrogate: noise with just the same amplitude spectrum."""
    spectrum = np.fft.rfft(samples)
    turning = spectrum[1 : (len(samples) + 1) // 2]  # 0 Hz and half the rate must stay real
    turning *= np.exp(2j * np.pi * rng.random(len(turning)))
    return np.fft.irfft(spectrum, len(samples))


def surrogate_test(
    segments: Sequence[Floats], statistic: Callable[[Sequence[Floats]], float], count: int
) -> float:
    """Return the p-value of a statistic as low as the segments' own among `count` surrogates.

    The hypothesis is that each segment is steady, linearly filtered Gaussian noise. The
    surrogates are seeded, so a sound always gets the same answer.
    """
    segments = [_with_matching_ends(segment) for segment in segments]
    if np.isnan(own := statistic(segments)):
        return np.nan
    rng = np.random.default_rng(0)
    as_low = sum(
        statistic([phase_randomised(segment, rng) for segment in segments]) <= own
        for _ in range(count)
    )
    return (as_low + 1) / (count + 1)


def _with_matching_ends(samples: Floats) -> Floats:
    """Return the samples trimmed so that their end runs smoothly on into their start.

    The Fourier transform sees a jump there as hiss, which would make every surrogate rougher
    than the sound, and smooth noise look nonlinear.
    """
    states = embed(samples, 3, 1)
    reach = int(_END_MATCH_SHARE * len(states))
    if not reach:
        return samples
    gaps = states[:reach, None] - states[None, -reach:]
    mismatch = (gaps**2).sum(axis=2) + (np.diff(gaps) ** 2).sum(axis=2)
    first, last = divmod(int(mismatch.argmin()), reach)
    return samples[first : len(states) - reach + last]
