"""The arrival chain's laws for windows and for pooled intervals.

Every recording gives equally many values, so that fast hearts do not count for more.
"""

from collections import defaultdict
from dataclasses import asdict

import numpy as np

from hsaudio.plugin import Floats
from hsaudio_plugins._segmenters.arrivals.features import (
    FRAME_RATE_HZ,
    energy,
    even_energy,
    even_wigner,
)
from hsaudio_plugins._segmenters.arrivals.laws import Kotz, Yu
from hsaudio_plugins._segmenters.arrivals.model import CLASSES, observable, windows
from hsaudio_plugins._segmenters.arrivals.timing import LONGEST_S
from hsaudio_plugins._segmenters.sounds import Sounds
from training.classic.examples import Example

_WINDOWS_EACH = 20
_INTERVALS_EACH = 300


def fit_arrivals(examples: list[Example], rng: np.random.Generator) -> dict[str, Floats]:
    """Return the fields of each law."""
    values = defaultdict(list)
    for example in examples:
        times_s, is_s1 = example.sounds.times_s, example.sounds.is_s1
        anywhere_s = rng.uniform(0, example.recording.duration_s, _WINDOWS_EACH)
        observed = {
            "energy": observable(even_energy(energy(example.recording))),
            "wigner": observable(even_wigner(example.recording)),
        }
        for name, centres_s in zip(
            CLASSES, (times_s[is_s1], times_s[~is_s1], anywhere_s), strict=True
        ):
            frames = np.round(_resampled(centres_s, _WINDOWS_EACH, rng) * FRAME_RATE_HZ).astype(int)
            for kind, features in observed.items():
                values[f"{kind}.{name}"].append(windows(features, frames))
        for name, lengths_s in _intervals_s(example.sounds).items():
            if lengths_s.size:
                values[name].append(np.log(_resampled(lengths_s, _INTERVALS_EACH, rng))[:, None])
    laws = {
        name: (Kotz if name.startswith("wigner") else Yu).fit(np.concatenate(rows, dtype=float))
        for name, rows in values.items()
    }
    return {
        f"{name}.{key}": each for name, law in laws.items() for key, each in asdict(law).items()
    }


def _intervals_s(sounds: Sounds) -> dict[str, Floats]:
    gaps_s, before, after = np.diff(sounds.times_s), sounds.is_s1[:-1], sounds.is_s1[1:]
    kinds = {"systole": before & ~after, "diastole": ~before & after}
    return {name: gaps_s[kind & (gaps_s < LONGEST_S[name])] for name, kind in kinds.items()}


def _resampled(values: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Repeat all values as often as they fit into `count`, and draw the rest."""
    repeats, rest = divmod(count, len(values))
    return np.concatenate([np.tile(values, repeats), rng.choice(values, rest)])
