"""An endless supply of examples: real, composed and heartless sound through the same devices."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft

from hsaudio_plugins._networks.heartbeat import outputs
from hsaudio_plugins._networks.heartbeat.levels import HOP, band_power, levels
from hsaudio_plugins._networks.layers import Tensor
from training.distortions import Samples
from training.heartbeat.channel import Channel
from training.heartbeat.interruptions import drown, lift_stethoscope
from training.heartbeat.targets import heartless_targets, scene_targets
from training.scenes.backgrounds import Backgrounds
from training.scenes.chance import Chance
from training.scenes.compose import compose, compose_fast, loop
from training.scenes.findings import add_findings
from training.scenes.hearts import Heart
from training.scenes.replay import replay, soften
from training.scenes.scene import FINDINGS, Scene
from training.scenes.textures import texture_bank

Ingredient = Literal["composed", "distortions", "self-labelling"]

_HEARTLESS_SHARE, _COMPOSED_SHARE, _FAST_SHARE = 0.09, 0.32, 0.2  # The last is of the composed.
# Of the real hearts. CinC's set e is large, but much of it is one person.
_SOURCE_SHARES = {
    "circor": 50,
    "circor, self-labelled": 12,
    "cinc-a": 11,
    "cinc-b": 9,
    "cinc-e": 9,
    "maternal": 4,
    "manikin": 4,
    "fetal": 0.7,
    "homemade": 1,
    "wearable": 0.5,
}
_TEXTURES = 600
_FRAMES, _FRAMES_PER_BATCH, _ROUND_EXAMPLES = 512, 24 * 512, 144
_BATCH_FRAMES = (512, 384, 512, 128, 512, 256) * 2
ROUND_STEPS = len(_BATCH_FRAMES)
_CLEAR_DONOR = 10 ** (13 / 10)


class Batch(NamedTuple):
    """The network's input and its targets, each (examples, frames, columns)."""

    levels: Tensor
    targets: Tensor


class Examples:
    """Draws batches, leaving out the ingredients in `without`."""

    def __init__(
        self, hearts: Sequence[Heart], backgrounds: Backgrounds, without: Collection[Ingredient]
    ) -> None:
        self.hearts, self.backgrounds, self.without = hearts, backgrounds, without
        weights, totals = [_weight(heart) for heart in hearts], Counter[str]()
        for heart, weight in zip(hearts, weights, strict=True):
            totals[heart.source] += weight
        shares = np.cumsum(
            np.multiply(weights, [_SOURCE_SHARES[h.source] / totals[h.source] for h in hearts])
        )
        self.shares = shares / shares[-1]
        self.donors = [heart for heart in hearts if _is_donor(heart)]
        self.textures = texture_bank(hearts, _TEXTURES)

    def round_of_batches(self, chance: Chance) -> Iterator[Batch]:
        """Yield ROUND_STEPS batches. Examples cost as much as learning, so each serves twice."""
        made = (self.example(_FRAMES, chance) for _ in range(_ROUND_EXAMPLES))
        pairs = [(band_power(sound / (sound.std() + 1e-12)), targets) for sound, targets in made]
        queues: dict[bool, list[int]] = {True: [], False: []}
        for frames in _BATCH_FRAMES:
            queue, rows = queues[frames == _FRAMES], []
            for _ in range(_FRAMES_PER_BATCH // frames):
                queue += [] if queue else chance.permutation(len(pairs)).tolist()
                start = chance.integers(_FRAMES - frames + 1)
                rows.append([part[start : start + frames] for part in pairs[queue.pop()]])
            power, targets = map(np.stack, zip(*rows, strict=True))
            yield Batch(levels(power), targets)

    def example(self, frames: int, chance: Chance) -> tuple[Samples, Tensor]:
        """Return one sound and its targets."""
        channel = Channel(self.backgrounds, frames * HOP, chance)
        if chance.of(_HEARTLESS_SHARE):
            sound = channel.record_heartless()
            return self._distort(channel, sound)[0], heartless_targets(frames)
        scene, altered = self._scene(frames * HOP, chance)
        sound = channel.record(scene, altered=altered)
        audible = drown(sound, channel) if chance.of(0.12) else np.ones(frames, np.float32)
        gone = lift_stethoscope(sound, channel) if chance.of(0.07) else slice(0)
        if altered:
            sound, changed = self._distort(channel, sound)
            for name in (*FINDINGS, "doubt") if changed else ():
                scene.forget(name)
        targets = scene_targets(scene, frames)
        targets[:, outputs.AUDIBLE] = audible
        targets[np.ix_(audible != 1, [*outputs.NOW.values()])] = np.nan
        targets[gone] = heartless_targets(frames)[gone]
        return sound, targets

    def _distort(self, channel: Channel, sound: Samples) -> tuple[Samples, bool]:
        return (sound, False) if "distortions" in self.without else channel.distort(sound)

    def _scene(self, length: int, chance: Chance) -> tuple[Scene, bool]:
        """Return a heart of about this length, and whether to send it through another device."""
        length = 2 * fft.next_fast_len(int(length * chance.lognormal(0, 0.11) / 2))
        if "composed" not in self.without and chance.of(_COMPOSED_SHARE):
            donor = chance.pick(self.donors) if chance.of(0.6) else None
            is_fast = chance.of(_FAST_SHARE)
            scene = (compose_fast if is_fast else compose)(donor, length, chance)
            if chance.of(0.15 if is_fast else 0.92):
                add_findings(scene, self.textures, chance)
            if chance.of(0.3):
                loop(scene, chance)
            return scene, chance.of(0.8)
        heart = self.hearts[np.searchsorted(self.shares, chance.random())]
        scene = replay(heart, length, chance, retimed=chance.of(0.5))
        if chance.of(0.07):
            soften(scene, chance)
        if chance.of(0.3 if heart.source.startswith("circor") else 0.55):
            add_findings(scene, self.textures, chance)
        if chance.of(0.05):
            loop(scene, chance)
        return scene, chance.of(0.7)


def _weight(heart: Heart) -> float:
    """Favour murmurs, hearts so fast that both gaps are alike and, mildly, long recordings."""
    systole, diastole = np.median(np.diff(heart.edges)[:, 1::2], axis=0)
    rare = heart.truth.get("systolic") or heart.truth.get("doubt")
    fast = diastole < 1.25 * systole
    return float((2 if rare else 1) * (1.5 if fast else 1) * min(len(heart.edges), 40) ** 0.5)


def _is_donor(heart: Heart) -> bool:
    """Sounds are worth cutting out if a person labelled them and they stand clear of both gaps."""
    if heart.source != "circor" and not heart.source.startswith("cinc"):
        return False
    s1, systole, s2, diastole = map(heart.loudness, range(4))
    wanted = heart.source != "circor" or len(heart.samples) % 3 == 0  # Children would swamp adults.
    return wanted and min(s1, s2) > _CLEAR_DONOR * max(systole, diastole) / 2
