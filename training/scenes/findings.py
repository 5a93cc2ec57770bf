"""Murmurs and extra sounds added to a heart, at every place in the cycle and down to faint levels.

Look-alikes that are none of the findings are added too: an opening snap, a split S1.
"""

from collections.abc import Sequence

import numpy as np
from scipy.signal import windows

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.scene import Edges, Scene, place
from training.scenes.sounds import Texture, centred, thump

# A swell is its level at shares of the gap between two sounds; below 0 and above 1 lie the sounds.
Swell = tuple[Sequence[float], Sequence[float]]
Words = dict[str, str]

_UNDER_SOUND = int(0.025 * RATE_HZ)  # Marks are wider than the sounds, so gaps reach into them.


class Findings:
    """Adds to one scene."""

    def __init__(self, scene: Scene, textures: Sequence[Texture], chance: Chance) -> None:
        self.scene, self.textures, self.chance = scene, textures, chance
        self.s1, self.s2 = scene.s1_centres, scene.s2_centres
        self.next_s1 = np.append(self.s1[1:], scene.edges[-1, 4] + self.s1[-1] - scene.edges[-1, 0])
        self.peak = max(self._usual_peak(self.s1), self._usual_peak(self.s2), 1e-6)

    def add_some(self, diastolic_share: float = 0.24) -> None:
        """Add each finding at its own rate, where the scene may lack it."""
        room_s = np.median(self.next_s1 - self.s2) / RATE_HZ
        systole_s = np.median(self.s2 - self.s1) / RATE_HZ
        if any(self.scene.truth.get(name) for name in ("s3", "s4", "diastolic")):
            return
        plain = not self.scene.truth.get("systolic")
        for add, share, possible in (
            (self._split_s1, 0.1, True),
            (self._split_s2, 0.14, systole_s > 0.2),
            (self._systolic_murmur, 0.33, plain),
            (self._diastolic_murmur, diastolic_share, room_s > 0.25),
            (self._continuous_murmur, 0.03, plain),
            (self._s3, 0.2, room_s > 0.28),
            (self._s4, 0.2, room_s > 0.3),
            (self._click, 0.16, systole_s > 0.22),
            (self._snap, 0.04, room_s > 0.3),
        ):
            if possible and self.chance.of(share):
                add()

    def _usual_peak(self, centres: Edges) -> float:
        near = np.clip(centres[:, None] + np.arange(-100, 100), 0, len(self.scene.samples) - 1)
        return float(np.median(np.abs(self.scene.samples[near]).max(axis=1)))

    def _track(self, finding: str) -> Samples:
        """Return where to add a finding; with no name, the heart itself."""
        if not finding:
            return self.scene.samples
        self.scene.truth[finding] = True
        self.scene.truth.pop("doubt", None)
        return self.scene.added.setdefault(finding, np.zeros_like(self.scene.samples))

    def _repeat(self, finding: str, sound: Samples, centres: Edges) -> None:
        track, scatter = self._track(finding), self.chance.pick([0, 0.1, 0.3])
        missing = 0.25 if self.chance.of(0.12) else 0
        for centre in centres.tolist():
            if not self.chance.of(missing):
                jitter = int(self.chance.normal(0, 0.02 * scatter) * RATE_HZ)
                place(track, sound * self.chance.lognormal(0, scatter), centre + jitter)

    def _own(self, centres: Edges, reach: int) -> Samples:
        """Return one of the heart's own sounds."""
        inside = centres[(centres >= reach) & (centres < len(self.scene.samples) - reach)]
        centre = self.chance.pick(inside.tolist() or [reach])
        piece = self.scene.samples[centre - reach : centre + reach]
        return centred(piece * windows.tukey(2 * reach, 0.7))

    def _gallop_sound(self) -> Samples:
        """Return a dull sound: S1 slowed down, or a tone that is lower than it."""
        s1, lower = self._own(self.s1, 100), self.chance.uniform(0.45, 1)
        if self.chance.of(0.4):
            slow = np.interp(np.arange(0, len(s1), lower), np.arange(len(s1)), s1)
            sound = centred(slow * np.hanning(len(slow)) ** 2)
        else:
            s1_hz = np.linalg.norm(np.diff(s1)) / (np.linalg.norm(s1) + 1e-9) * RATE_HZ / 2 / np.pi
            pitch_hz = np.clip(s1_hz * lower, 26, 120)
            sound = thump(
                pitch_hz, max(self.chance.uniform(0.035, 0.1), 1.5 / pitch_hz), self.chance
            )
        return sound * self.peak * self.chance.gain(-22, 1)

    def _s3(self) -> None:
        room = np.median(self.next_s1 - self.s2)
        delay = int(min(self.chance.uniform(0.115, 0.21) * RATE_HZ, 0.47 * room))
        self._repeat("s3", self._gallop_sound(), self.s2 + delay)

    def _s4(self) -> None:
        room = np.median(self.next_s1 - self.s2)
        lead = int(min(self.chance.uniform(0.07, 0.17) * RATE_HZ, 0.38 * room))
        self._repeat("s4", self._gallop_sound(), self.next_s1 - lead)

    def _sharp_sound(self) -> Samples:
        if self.chance.of(0.25):
            s2 = self._own(self.s2, 60)
            fast = np.interp(
                np.arange(0, len(s2), self.chance.uniform(1, 2)), np.arange(len(s2)), s2
            )
            sound = centred(fast * np.hanning(len(fast)))
        else:
            sound = thump(self.chance.ratio(80, 500), self.chance.ratio(0.008, 0.035), self.chance)
        return sound * self.peak * self.chance.gain(-20, 3)

    def _click(self) -> None:
        systoles, sound = self.s2 - self.s1, self._sharp_sound()
        least = 0.065 * RATE_HZ / np.median(systoles)
        for _ in range(self.chance.pick([1, 1, 1, 1, 2])):
            share = self.chance.uniform(least, 0.95 - least)
            self._repeat("click", sound, self.s1 + (share * systoles).astype(np.intp))

    def _snap(self) -> None:
        self.scene.forget("s2_split")
        delay = int(self.chance.uniform(0.06, 0.11) * RATE_HZ)
        self._repeat("", self._sharp_sound(), self.s2 + delay)

    def _split_s1(self) -> None:
        sound = self._own(self.s1, 60) * self._usual_peak(self.s1) * self.chance.gain(-7, 0)
        self._repeat("", sound, self.s1 + int(self.chance.uniform(0.015, 0.045) * RATE_HZ))

    def _split_s2(self) -> None:
        sound = self._own(self.s2, 50) * self._usual_peak(self.s2) * self.chance.gain(-11, 1)
        breath = np.sin(self.s2 / RATE_HZ * self.chance.uniform(1, 2) + self.chance.uniform(0, 6))
        share = 1 - self.chance.pick([0, 0.3]) * (1 + breath)
        delays = self.chance.uniform(0.035, 0.08) * RATE_HZ * share
        self._repeat("s2_split", sound, self.s2 + delays.astype(np.intp))

    def _murmur(self, gap: str, swell: Swell, words: Words, texture: Texture, gain: float) -> None:
        starts, ends = (
            self.scene.edges[:, 1:3].T if gap == "systolic" else self.scene.edges[:, 3:].T
        )
        track, scatter = self._track(gap), self.chance.pick([0, 0.1, 0.25])
        curve = self.chance.uniform(1, 1.6)
        for start, end in zip(starts - _UNDER_SOUND, ends + _UNDER_SOUND, strict=True):
            size = min(int(1.3 * (end - start)), len(texture.samples) - 1)
            level = np.interp(np.linspace(-0.15, 1.15, size), *swell, left=0, right=0) ** curve
            noise = texture.samples[self.chance.integers(len(texture.samples) - size) :][:size]
            loudness = self.peak * gain * self.chance.lognormal(0, scatter)
            place(track, noise * level.astype(np.float32) * loudness, (start + end) // 2)
        self.scene.words[gap] = words | {"pitch": texture.pitch}
        if gap == "systolic" and gain > 0.1:
            self.scene.forget("click")

    def _systolic_murmur(self) -> None:
        swell, words = _systolic_swell(self.chance)
        self._murmur("systolic", swell, words, self.chance.pick(self.textures), self._level())

    def _diastolic_murmur(self) -> None:
        swell, words = _diastolic_swell(self.chance)
        texture = self.chance.pick(self.textures)
        if words["timing"] in ("mid", "late") or "shape" not in words:  # These mostly rumble.
            others = [self.chance.pick(self.textures) for _ in range(3)]
            texture = next((each for each in others if each.pitch == "low"), texture)
            if self.chance.of(0.35):
                self._snap()
        self._murmur("diastolic", swell, words, texture, 0.7 * self._level())

    def _continuous_murmur(self) -> None:
        texture, gain = self.chance.pick(self.textures), self.chance.gain(-24, -4)
        least = self.chance.uniform(0.1, 0.5)
        rising, fading = ((-0.15, 1, 1.15), (least, 1, 0.3)), ((-0.1, 0, 1.1), (0.3, 1, least))
        self._murmur("systolic", rising, {"shape": "crescendo"}, texture, gain)
        self._murmur("diastolic", fading, {"shape": "decrescendo"}, texture, gain)

    def _level(self) -> float:
        """Return a murmur's RMS at its height, against the louder sound's peak."""
        return self.chance.gain(-36, -10) if self.chance.of(0.65) else self.chance.gain(-14, 3)


def _words(timing: str, shape: str) -> Words:
    return {"timing": timing, "shape": shape}


def _systolic_swell(chance: Chance) -> tuple[Swell, Words]:
    kind, between = chance.random(), chance.uniform
    if kind < 0.3:
        shares = (
            between(-0.15, 0),
            between(0.02, 0.14),
            0.5,
            between(0.85, 0.98),
            between(1, 1.15),
        )
        levels = (0, between(0.65, 1), between(0.85, 1), between(0.6, 1), 0)
        return (shares, levels), _words("throughout", "plateau")
    if kind < 0.62:
        top, width = between(0.36, 0.64), between(0, 0.12)
        shares = (between(-0.05, 0.22), top - width, top + width, between(0.78, 1.02))
        return (shares, (0, 1, 1, 0)), _words("mid", "diamond")
    if kind < 0.82:
        top = between(0, 0.27)
        shares = (top - between(0.08, 0.25), top, top + 0.1, between(0.5, 0.8))
        words = _words("early", "decrescendo" if top < 0.18 else "diamond")
        return (shares, (0, 1, between(0.7, 1), 0)), words
    start, top = between(0.25, 0.6), between(0.75, 1)
    shares = (start, start + 0.1, top, top + between(0.1, 0.25))
    return (shares, (0, between(0.2, 0.8), 1, 0)), _words("late", "crescendo")


def _diastolic_swell(chance: Chance) -> tuple[Swell, Words]:
    kind, between = chance.random(), chance.uniform
    if kind < 0.35:
        end = between(0.4, 1.05)
        swell = ((between(-0.1, 0.02), between(0.03, 0.15), end), (0, 1, 0))
        return swell, _words("early", "decrescendo")
    if kind < 0.52:
        start = between(0.15, 0.35)
        swell = ((start, start + between(0.08, 0.25), between(0.7, 0.95)), (0, 1, 0))
        return swell, _words("mid", "diamond")
    if kind < 0.72:
        swell = ((between(0.45, 0.78), between(0.9, 1), between(1.02, 1.08)), (0, 1, 0))
        return swell, _words("late", "crescendo")
    if kind < 0.9:  # A rumble that swells again before S1.
        start = between(0.08, 0.22)
        shares = (start, start + 0.1, between(0.55, 0.75), 0.97, 1.06)
        levels = (0, between(0.5, 1), between(0.15, 0.5), between(0.6, 1), 0)
        return (shares, levels), {"timing": "throughout"}
    swell = ((-0.05, 0.06, 0.9, 1.04), (0, 1, between(0.55, 1), 0))
    return swell, _words("throughout", "plateau")
