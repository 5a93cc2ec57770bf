"""What every added sound needs to know of its scene: where S1 and S2 lie, and how loud they are."""

import numpy as np
from scipy.signal import windows

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.scene import Edges, Scene, place
from training.scenes.sounds import centred


class Overlay:
    """Lays sounds over one scene."""

    def __init__(self, scene: Scene, chance: Chance) -> None:
        self.scene, self.chance = scene, chance
        self.s1, self.s2 = scene.s1_centres, scene.s2_centres
        self.next_s1 = np.append(self.s1[1:], scene.edges[-1, 4] + self.s1[-1] - scene.edges[-1, 0])
        self.peak = max(self.usual_peak(self.s1), self.usual_peak(self.s2), 1e-6)

    def usual_peak(self, centres: Edges) -> float:
        """Return the median peak of the sounds at these samples."""
        near = np.clip(centres[:, None] + np.arange(-100, 100), 0, len(self.scene.samples) - 1)
        return float(np.median(np.abs(self.scene.samples[near]).max(axis=1)))

    def track(self, finding: str) -> Samples:
        """Return where to add a finding; with no name, the heart itself."""
        if not finding:
            return self.scene.samples
        self.scene.truth[finding] = True
        self.scene.truth.pop("doubt", None)
        return self.scene.added.setdefault(finding, np.zeros_like(self.scene.samples))

    def repeat(self, finding: str, sound: Samples, centres: Edges) -> None:
        """Add a sound at each of these samples, never quite the same."""
        track, scatter = self.track(finding), self.chance.pick([0, 0.1, 0.3])
        missing = 0.25 if self.chance.of(0.12) else 0
        for centre in centres.tolist():
            if not self.chance.of(missing):
                jitter = int(self.chance.normal(0, 0.02 * scatter) * RATE_HZ)
                place(track, sound * self.chance.lognormal(0, scatter), centre + jitter)

    def own(self, centres: Edges, reach: int) -> Samples:
        """Return one of the heart's own sounds."""
        inside = centres[(centres >= reach) & (centres < len(self.scene.samples) - reach)]
        centre = self.chance.pick(inside.tolist() or [reach])
        piece = self.scene.samples[centre - reach : centre + reach]
        return centred(piece * windows.tukey(2 * reach, 0.7))
