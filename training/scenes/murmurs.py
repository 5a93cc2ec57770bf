"""Murmurs added to a heart, from barely audible to louder than S1 and S2."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.scenes.chance import Chance
from training.scenes.extra_sounds import add_opening_snap
from training.scenes.overlay import Overlay
from training.scenes.scene import place
from training.scenes.swells import Swell, Words, diastolic_swell, systolic_swell
from training.scenes.textures import Texture

_UNDER_SOUND = int(0.025 * RATE_HZ)  # Marks are wider than the sounds, so gaps reach into them.
_RAGGED_KNOTS = 9


def add_systolic_murmur(overlay: Overlay, textures: Sequence[Texture]) -> None:
    """A murmur of any timing. Rumbles under 50 Hz belong to diastole."""
    chance = overlay.chance
    texture = max((chance.pick(textures) for _ in range(3)), key=lambda each: each.middle_hz > 50)
    _add(overlay, "systolic", *systolic_swell(chance), texture, _level(chance))


def add_diastolic_murmur(overlay: Overlay, textures: Sequence[Texture]) -> None:
    """A murmur of any timing. Those that begin after S2 has ended mostly rumble."""
    chance = overlay.chance
    swell, words = diastolic_swell(chance)
    texture, gain = chance.pick(textures), 0.7 * _level(chance)
    if words["timing"] in ("mid", "late") or "shape" not in words:
        others = [chance.pick(textures) for _ in range(chance.pick([1, 3, 10]))]
        texture = min(others, key=lambda each: each.middle_hz)
        if texture.middle_hz < 60:  # The ear needs far more of so low a sound.
            gain = chance.gain(-24, -3)
        if chance.of(0.35):
            add_opening_snap(overlay)
    _add(overlay, "diastolic", swell, words, texture, gain)


def add_continuous_murmur(overlay: Overlay, textures: Sequence[Texture]) -> None:
    """One swell that peaks near S2 and runs on through diastole. It can bury both sounds."""
    chance, scene, texture = overlay.chance, overlay.scene, overlay.chance.pick(textures)
    least, top = chance.uniform(0.06, 0.45), chance.uniform(0.65, 1.1)
    shares = (0, top, chance.uniform(1.15, 1.55), 2)
    levels = (least, 1, least + (1 - least) * chance.uniform(0.15, 0.6), least)
    sounds = np.append(np.column_stack([overlay.s1, overlay.s2]), overlay.next_s1[-1])
    times = np.arange(len(scene.samples))
    cycle = np.interp(times, sounds, np.arange(len(sounds)))
    swell = np.interp(cycle % 2, shares, levels) * np.interp(times, overlay.s1, _by_beat(overlay))
    gain = chance.gain(-24, -4) if chance.of(0.5) else chance.gain(-6, 10)
    murmur = np.resize(texture.samples, len(times)) * swell * overlay.peak * gain
    for gap, inside, shape in (
        ("systolic", cycle % 2 < 1, "crescendo"),
        ("diastolic", cycle % 2 >= 1, "decrescendo"),
    ):
        overlay.track(gap)[inside] += murmur[inside]
        scene.words[gap] = {"shape": shape, "pitch": texture.pitch}
    scene.forget("click")


def _add(
    overlay: Overlay, gap: str, swell: Swell, words: Words, texture: Texture, gain: float
) -> None:
    chance, scene = overlay.chance, overlay.scene
    starts, ends = scene.edges[:, 1:3].T if gap == "systolic" else scene.edges[:, 3:].T
    track, curve = overlay.track(gap), chance.uniform(1, 1.6)
    # A real murmur keeps to no textbook's shape, and no two of its beats are alike.
    rough = chance.pick([0, 0.15, 0.3])
    usual, knots = chance.normal(0, rough, _RAGGED_KNOTS), np.linspace(-0.15, 1.15, _RAGGED_KNOTS)
    for start, end, loudness in zip(
        starts - _UNDER_SOUND, ends + _UNDER_SOUND, _by_beat(overlay), strict=True
    ):
        size = min(int(1.3 * (end - start)), len(texture.samples) - 1)
        shares = np.linspace(-0.15, 1.15, size)
        level = np.interp(shares, *swell, left=0, right=0) ** curve
        level *= np.interp(shares, knots, np.exp(chance.normal(usual, 0.7 * rough)))
        noise = texture.samples[chance.integers(len(texture.samples) - size) :][:size]
        sound = noise * (level * overlay.peak * gain * loudness).astype(np.float32)
        place(track, sound, (start + end) // 2)
    scene.words[gap] = words | {"pitch": texture.pitch}
    if gap == "systolic" and gain > 0.1:
        scene.forget("click")


def _by_beat(overlay: Overlay) -> NDArray[np.float64]:
    """Return a gain for each beat, which scatters and may follow the breath."""
    chance = overlay.chance
    breath = np.sin(overlay.s1 / RATE_HZ * chance.uniform(1, 2.5) + chance.uniform(0, 6))
    return np.asarray(
        chance.lognormal(chance.pick([0, 0, 0.3]) * breath, chance.pick([0, 0.1, 0.25]))
    )


def _level(chance: Chance) -> float:
    """Return a murmur's RMS at its height, against the louder sound's peak."""
    return chance.gain(-36, -10) if chance.of(0.68) else chance.gain(-14, 5)
