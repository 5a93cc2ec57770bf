"""Gallops, clicks and splits, and the look-alikes that are none of them."""

import numpy as np

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.overlay import Overlay
from training.scenes.sounds import centred, thump


def _gallop_sound(overlay: Overlay) -> Samples:
    """Return a dull sound: S1 slowed down, or a tone that is lower than it."""
    s1, lower = overlay.own(overlay.s1, 100), overlay.chance.uniform(0.45, 1)
    if overlay.chance.of(0.4):
        slow = np.interp(np.arange(0, len(s1), lower), np.arange(len(s1)), s1)
        sound = centred(slow * np.hanning(len(slow)) ** 2)
    else:
        s1_hz = np.linalg.norm(np.diff(s1)) / (np.linalg.norm(s1) + 1e-9) * RATE_HZ / 2 / np.pi
        pitch_hz = np.clip(s1_hz * lower, 26, 120)
        sound = thump(
            pitch_hz, max(overlay.chance.uniform(0.035, 0.1), 1.5 / pitch_hz), overlay.chance
        )
    return sound * overlay.peak * overlay.chance.gain(-22, 1)


def add_s3(overlay: Overlay) -> None:
    """A dull sound early in diastole."""
    room = np.median(overlay.next_s1 - overlay.s2)
    delay = int(min(overlay.chance.uniform(0.115, 0.21) * RATE_HZ, 0.47 * room))
    overlay.repeat("s3", _gallop_sound(overlay), overlay.s2 + delay)


def add_s4(overlay: Overlay) -> None:
    """A dull sound just before S1."""
    room = np.median(overlay.next_s1 - overlay.s2)
    lead = int(min(overlay.chance.uniform(0.07, 0.17) * RATE_HZ, 0.38 * room))
    overlay.repeat("s4", _gallop_sound(overlay), overlay.next_s1 - lead)


def _sharp_sound(overlay: Overlay) -> Samples:
    if overlay.chance.of(0.25):
        s2 = overlay.own(overlay.s2, 60)
        fast = np.interp(
            np.arange(0, len(s2), overlay.chance.uniform(1, 2)), np.arange(len(s2)), s2
        )
        sound = centred(fast * np.hanning(len(fast)))
    else:
        sound = thump(
            overlay.chance.ratio(80, 500), overlay.chance.ratio(0.008, 0.035), overlay.chance
        )
    return sound * overlay.peak * overlay.chance.gain(-20, 3)


def add_click(overlay: Overlay) -> None:
    """One sharp sound in systole, or two."""
    systoles, sound = overlay.s2 - overlay.s1, _sharp_sound(overlay)
    least = 0.065 * RATE_HZ / np.median(systoles)
    for _ in range(overlay.chance.pick([1, 1, 1, 1, 2])):
        share = overlay.chance.uniform(least, 0.95 - least)
        overlay.repeat("click", sound, overlay.s1 + (share * systoles).astype(np.intp))


def add_opening_snap(overlay: Overlay) -> None:
    """A sharp sound soon after S2, which is none of the findings."""
    overlay.scene.forget("s2_split")
    delay = int(overlay.chance.uniform(0.06, 0.11) * RATE_HZ)
    overlay.repeat("", _sharp_sound(overlay), overlay.s2 + delay)


def split_s1(overlay: Overlay) -> None:
    """A second part of S1, which is no finding."""
    sound = (
        overlay.own(overlay.s1, 60) * overlay.usual_peak(overlay.s1) * overlay.chance.gain(-7, 0)
    )
    overlay.repeat("", sound, overlay.s1 + int(overlay.chance.uniform(0.015, 0.045) * RATE_HZ))


def split_s2(overlay: Overlay) -> None:
    """A second part of S2, at a fixed delay or one that follows the breath."""
    sound = (
        overlay.own(overlay.s2, 50) * overlay.usual_peak(overlay.s2) * overlay.chance.gain(-11, 1)
    )
    breath = np.sin(
        overlay.s2 / RATE_HZ * overlay.chance.uniform(1, 2) + overlay.chance.uniform(0, 6)
    )
    share = 1 - overlay.chance.pick([0, 0.3]) * (1 + breath)
    delays = overlay.chance.uniform(0.035, 0.08) * RATE_HZ * share
    overlay.repeat("s2_split", sound, overlay.s2 + delays.astype(np.intp))
