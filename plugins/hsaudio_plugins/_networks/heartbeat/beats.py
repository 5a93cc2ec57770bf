"""Decides where a heart beats. "No heart" needs the network and a model-free test to agree."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hsaudio.plugin import Floats
from hsaudio_plugins._networks.cycle.decoding import Decoding, decode
from hsaudio_plugins._networks.cycle.durations import FRAME_RATE_HZ, NO_HEART
from hsaudio_plugins._networks.cycle.periodicity import periodicity
from hsaudio_plugins._networks.heartbeat.hearing import Hearing
from hsaudio_plugins._networks.heartbeat.levels import BAND_COUNT

_PLAIN_CHANCE = 0.9
_PERIODIC = 0.45
_SHORTEST_TEST_FRAMES, _LONGEST_TEST_FRAMES = 2 * FRAME_RATE_HZ, 12 * FRAME_RATE_HZ


def find_beats(hearing: Hearing, *, anyway: bool = False) -> Decoding:
    """Return the phases. With `anyway`, a heart is taken to beat throughout."""
    if anyway:
        return _decode(hearing, np.ones_like(hearing.heart)).evened()
    decoding = _decode(hearing, hearing.heart).where_plain(hearing.heart > _PLAIN_CHANCE)
    beating = decoding.frame_phases() != NO_HEART
    periodic = [piece for piece in _pieces(~beating) if _is_periodic(hearing, piece)]
    if not periodic:
        return decoding
    heart = hearing.heart * beating
    for piece in periodic:
        heart[piece] = 1
    return _decode(hearing, heart)


def _decode(hearing: Hearing, heart: Floats) -> Decoding:
    return decode(np.column_stack([heart[:, None] * hearing.phases, 1 - heart]))


def _pieces(unmarked: NDArray[np.bool_]) -> Iterator[slice]:
    """Cut the unmarked frames into pieces over which a heart keeps its rate."""
    edges = np.flatnonzero(np.diff(unmarked, prepend=False, append=False))
    for start, end in edges.reshape(-1, 2).tolist():
        if end - start >= min(_SHORTEST_TEST_FRAMES, len(unmarked)):
            count = -(-(end - start) // _LONGEST_TEST_FRAMES)
            cuts = np.linspace(start, end, count + 1).astype(int).tolist()
            yield from (slice(*pair) for pair in pairwise(cuts))


def _is_periodic(hearing: Hearing, piece: slice) -> bool:
    return periodicity(np.sqrt(hearing.power[piece, :BAND_COUNT].sum(axis=1))) > _PERIODIC
