"""Names for the listening network's embedding."""

import hashlib
from functools import cache

from hsaudio_plugins._features.families import named
from hsaudio_plugins._models.bands import BAND_COUNT
from hsaudio_plugins._models.layers import load_weights


@cache
def embedding_names() -> tuple[str, ...]:
    """Return a name for each value. A learned one has the network's digest in its name."""
    weights = load_weights("listener")
    digest = hashlib.sha256(b"".join(each.tobytes() for each in weights.values())).hexdigest()[:6]
    values = [*named(digest, weights["head.weight"].shape[1]), *named("band", BAND_COUNT)]
    return tuple(named(("s1", "systole", "s2", "diastole"), values))
