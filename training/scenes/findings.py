"""Decides which murmurs and extra sounds a scene gets."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.scenes import extra_sounds, murmurs, other_sounds
from training.scenes.chance import Chance
from training.scenes.overlay import Overlay
from training.scenes.scene import Scene
from training.scenes.textures import Texture


def add_findings(
    scene: Scene, textures: Sequence[Texture], chance: Chance, diastolic_share: float = 0.24
) -> None:
    """Add each finding at its own rate, where the scene may lack it and has room for it."""
    if any(scene.truth.get(name) for name in ("s3", "s4", "diastolic")):
        return
    overlay = Overlay(scene, chance)
    room_s = np.median(overlay.next_s1 - overlay.s2) / RATE_HZ
    systole_s = np.median(overlay.s2 - overlay.s1) / RATE_HZ
    plain = not scene.truth.get("systolic")
    # These fill the whole cycle, and so come alone.
    for add_alone, share in (
        (partial(murmurs.add_continuous_murmur, textures=textures), 0.06),
        (other_sounds.add_rub, 0.09 * (room_s > 0.24)),
    ):
        if plain and chance.of(share):
            add_alone(overlay)
            return
    if plain and chance.of(0.36):
        murmurs.add_systolic_murmur(overlay, textures)
    # A diastolic murmur is most easily missed beside a systolic one.
    if room_s > 0.25 and chance.of(diastolic_share * (1.4 if scene.truth.get("systolic") else 1)):
        murmurs.add_diastolic_murmur(overlay, textures)
    for add, share, possible in (
        (extra_sounds.split_s1, 0.1, True),
        (extra_sounds.split_s2, 0.14, systole_s > 0.2),
        (extra_sounds.add_s3, 0.2, room_s > 0.28),
        (extra_sounds.add_s4, 0.2, room_s > 0.3),
        (extra_sounds.add_click, 0.14, systole_s > 0.22),
        (extra_sounds.add_opening_snap, 0.04, room_s > 0.3),
        (other_sounds.add_mechanical_valve, 0.035, room_s > 0.3),
    ):
        if possible and chance.of(share):
            add(overlay)
