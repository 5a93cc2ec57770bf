"""Sound with no heart in it: to add to a heart, or to stand for none."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.corpus import fold
from training.distortions import Samples
from training.noises import noise_bank
from training.scenes.chance import Chance
from training.scenes.hearts import Heart, read_sound

_MADE_CLIPS, _MADE_S = 640, 12
_SPEEDS = (0.5, 0.7, 0.85, 1, 1, 1, 1.2, 1.4)


class Backgrounds:
    """Real noises, made ones, lungs, and what real stethoscopes hear between the beats.

    Made noises stand in for any kind that the data folder lacks.
    """

    def __init__(self, folder: Path, hearts: Sequence[Heart], seed: int) -> None:
        def read(pattern: str) -> list[Samples]:
            paths = sorted(folder.glob(f"{pattern}.flac"))
            sounds = (read_sound(path) for path in paths if fold(path.stem))
            return [sound for sound in sounds if sound.any()] or self.made

        self.made: list[Samples] = list(noise_bank(_MADE_CLIPS, _MADE_S, seed))
        self.events, self.places = read("noise/esc_*"), read("noise/[!e]*")
        self.manikins, self.children = read("lung/manikin_*"), read("lung/child_*")
        self.hearts = hearts

    def heartless(self, length: int, chance: Chance) -> Samples:
        """Return sound that is sure to hold no heartbeat."""
        kind = chance.random()
        if kind < 0.1:
            return _jumbled(chance.pick(self.hearts).samples, length, chance)
        if kind < 0.16:
            return self.hiss(length, chance)
        kinds = (self.events, self.places, self.manikins, self.made)
        return excerpt(
            chance.pick(kinds[np.searchsorted((0.42, 0.57, 0.68), kind)]), length, chance
        )

    def breath(self, length: int, chance: Chance) -> Samples:
        """Return lung sound. A child's may hold a faint heart, so it never stands alone."""
        return excerpt(
            chance.pick(self.children if chance.of(0.6) else self.manikins), length, chance
        )

    def hiss(self, length: int, chance: Chance) -> Samples:
        """Return the steady noise of a real recording."""
        return excerpt(chance.pick(self.hearts).quiet, length, chance)


def excerpt(sound: Samples, length: int, chance: Chance) -> Samples:
    """Play from anywhere at another speed, to and fro, since a loop would be a rhythm."""
    speed = chance.pick(_SPEEDS)
    needed = int(length * speed) + 2
    if len(sound) < needed:
        sound = np.resize(np.concatenate([sound, sound[::-1]]), needed + len(sound))
    piece = sound[chance.integers(len(sound) - needed + 1) :][:needed]
    if speed == 1:
        return piece[:length].copy()
    return np.interp(np.arange(length) * speed, np.arange(needed), piece).astype(np.float32)


def _jumbled(sound: Samples, length: int, chance: Chance) -> Samples:
    """Scatter pieces at random times, pitches and levels: real thumps, as of handling."""
    jumble = np.zeros(length + RATE_HZ, np.float32)
    for start in chance.integers(length, size=int(length / RATE_HZ * chance.uniform(3, 12))):
        size = int(chance.uniform(0.08, 0.25) * RATE_HZ)
        piece = excerpt(sound, size, chance)[:: chance.pick([1, -1])]
        jumble[start : start + size] += piece * np.hanning(size) * chance.lognormal(0, 0.7)
    return jumble[:length]
