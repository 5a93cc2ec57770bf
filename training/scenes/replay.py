"""A real heart played from any beat on, as it was or in another rhythm."""

from copy import deepcopy

import numpy as np
from scipy import ndimage

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.scenes.chance import Chance
from training.scenes.hearts import GRAIN, Heart, join_grains
from training.scenes.rhythms import diastole_factors
from training.scenes.scene import Edges, Scene, chain

_SHORTEST_BEAT = RATE_HZ // 6
_SHORTEST_GAP = RATE_HZ // 25


def replay(heart: Heart, length: int, chance: Chance, *, retimed: bool) -> Scene:
    """Return `length` samples, going round again if the beats run out."""
    periods = heart.edges[:, 4] - heart.edges[:, 0]
    spare = len(periods) - int(length / periods.mean()) - 1
    first = chance.integers(spare + 1 if spare > 0 and not retimed else len(periods))
    beats = heart.edges[(first + np.arange(length // _SHORTEST_BEAT + 2)) % len(periods)]
    lengths = _new_lengths(np.diff(beats), chance) if retimed else np.diff(beats)
    edges = chain(lengths, -int(chance.integers(lengths[0].sum())))
    needed = np.searchsorted(edges[:, 0], length + GRAIN) + 1
    times = np.arange(0, length + GRAIN // 2, GRAIN // 2)
    samples = join_grains(heart.samples, _origins(beats, edges, times), related=True)
    truth, words = dict(heart.truth), deepcopy(heart.words)
    return Scene(samples[:length], edges[:needed], heart.quiet, truth, words)


def soften(scene: Scene, chance: Chance) -> None:
    """Turn down every S2, or every S1, as far as to the noise between them."""
    phase, gain = chance.pick([0, 2, 2]), chance.gain(-26, -6)
    phases = (
        np.searchsorted(scene.edges[:, :4].ravel(), np.arange(len(scene.samples)), "right") - 1
    ) % 4
    inside = ndimage.uniform_filter1d((phases == phase).astype(np.float32), GRAIN // 2)
    gains = 1 - (1 - gain) * inside
    # Without the recording's own noise in its place, a hole would give the sound away.
    noise = np.resize(scene.quiet, len(gains)) * np.sqrt(np.abs(1 - gains**2))
    scene.samples = (scene.samples * gains + noise).astype(np.float32)
    scene.truth.pop("doubt", None)


def _new_lengths(lengths: Edges, chance: Chance) -> Edges:
    """Resize both gaps, so that a splice does not give away which is which."""
    systole, diastole = np.median(lengths[:, 1]), np.median(lengths[:, 3])
    if chance.of(0.4):  # With gaps alike, only the sounds themselves tell S1 from S2.
        systole_factor = chance.uniform(0.55, 1.15)
        factors = systole_factor * systole / diastole * chance.ratio(0.8, 1.35)
    else:
        usual = chance.ratio(0.17, 0.8) * RATE_HZ * (2 if chance.of(0.06) else 1)
        systole_factor = (usual / diastole) ** 0.25 * chance.ratio(0.8, 1.25)
        usual = max(usual, systole * systole_factor)
        factors = usual / diastole * diastole_factors(len(lengths), chance)
    resized = lengths.copy()
    resized[:, 1] = np.maximum(lengths[:, 1] * systole_factor, _SHORTEST_GAP)
    resized[:, 3] = np.maximum(lengths[:, 3] * factors, _SHORTEST_GAP)
    return resized


def _origins(old: Edges, new: Edges, times: Edges) -> Edges:
    """Return the old sample for each new time. A phase loses or repeats its middle."""
    phase = np.searchsorted(new[:, :4].ravel(), times, "right") - 1
    start, size = old[:, :4].ravel()[phase], np.diff(old).ravel()[phase]
    since, until = times - new[:, :4].ravel()[phase], new[:, 1:].ravel()[phase] - times
    middle = start + size * 2 // 5 + since % (size * 2 // 5 + 1)
    ends = np.where(since < until, start + since, start + size - until)
    return np.where(np.minimum(since, until) < size * 2 // 3, ends, middle)
