"""Sounds that repeat with the beat and are neither murmur, gallop nor click: rubs and valves."""

import numpy as np
from scipy.signal import windows

from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.overlay import Overlay
from training.scenes.scene import Edges, place
from training.scenes.sounds import band_noise, centred, thump

# The sounds that a part keeps time with, the delay of its middle and its length, in seconds.
_Part = tuple[Edges, float, float]

_LONGEST_S = 0.4


def add_rub(overlay: Overlay) -> None:
    """Scratches where the heart moves: in systole, and in early or late diastole or both.

    A coarse rub is low and loud, and its three parts last until they nearly meet.
    """
    chance, scene = overlay.chance, overlay.scene
    is_coarse = chance.of(0.45)
    parts = (_long_parts if is_coarse else _brief_parts)(overlay)
    top_hz = chance.ratio(180, 600) if is_coarse else chance.ratio(250, 1000)
    gain = overlay.peak * (chance.gain(-16, 8) if is_coarse else chance.gain(-30, 0))
    grain, track = _scratching(top_hz, chance), overlay.track("other")
    scatter, breath = chance.pick([0, 0.1, 0.25, 0.45]), chance.uniform(1, 2.5) / RATE_HZ
    for (centres, delay_s, duration_s), least_db in zip(parts, (-4, -12, -12), strict=False):
        loudness, taper = gain * chance.gain(least_db, least_db + 10), chance.uniform(0.25, 1)
        for centre in centres.tolist():
            size = int(min(duration_s * chance.lognormal(0, scatter / 3), _LONGEST_S) * RATE_HZ)
            piece = grain[chance.integers(len(grain) - size) :][:size] * windows.tukey(size, taper)
            level = loudness * chance.lognormal(scatter * np.sin(breath * centre), scatter / 2)
            place(track, piece * level, centre + int(delay_s * RATE_HZ))
    if is_coarse or len(parts) == 2:  # Listeners too take such a rub for a to-and-fro murmur.
        scene.forget("systolic")
        scene.forget("diastolic")


def _brief_parts(overlay: Overlay) -> list[_Part]:
    chance, (systole_s, diastole_s) = overlay.chance, _phases_s(overlay)
    early_s = min(chance.uniform(-0.03, 0.2), 0.45 * diastole_s)
    late_s = min(chance.uniform(0.06, 0.16), 0.4 * diastole_s)
    parts = [
        (overlay.s1, systole_s * chance.uniform(0.05, 0.7), systole_s * chance.ratio(0.2, 0.8)),
        (overlay.s2, early_s, chance.ratio(0.05, 0.16)),
        (overlay.s1, -late_s, chance.ratio(0.04, 0.13)),
    ]
    if chance.of(0.35):
        del parts[chance.pick([1, 2])]
    return parts


def _long_parts(overlay: Overlay) -> list[_Part]:
    chance, (systole_s, diastole_s) = overlay.chance, _phases_s(overlay)
    early_s = min(chance.uniform(0.1, 0.32), 0.5 * diastole_s)
    late_s = min(chance.uniform(0.08, 0.18), 0.3 * diastole_s)
    return [
        (overlay.s1, systole_s * chance.uniform(0.3, 0.6), systole_s * chance.uniform(0.6, 1.15)),
        (overlay.s2, early_s / 2 + chance.uniform(0, 0.06), early_s),
        (overlay.s1, -late_s / 2 - chance.uniform(0, 0.04), late_s),
    ]


def _phases_s(overlay: Overlay) -> tuple[float, float]:
    systole, diastole = np.median([overlay.s2 - overlay.s1, overlay.next_s1 - overlay.s2], axis=1)
    return systole / RATE_HZ, diastole / RATE_HZ


def add_mechanical_valve(overlay: Overlay) -> None:
    """A hard click as the valve closes, at S1 or S2, and mostly a softer one as it opens."""
    chance = overlay.chance
    closes, opens = (overlay.s1, overlay.s2)[:: chance.pick([1, -1])]
    click = thump(chance.ratio(450, 800), chance.ratio(0.003, 0.014), chance)
    click = np.pad(click, 60)
    if chance.of(0.5):  # Two leaflets seldom close together.
        click += chance.uniform(0.3, 1) * np.roll(click, chance.integers(6, 40))
    click = centred(click) * overlay.peak * chance.gain(-6, 12)
    overlay.repeat("other", click, closes + int(chance.uniform(-0.02, 0.01) * RATE_HZ))
    if chance.of(0.75):
        delay = int(chance.uniform(0.04, 0.11) * RATE_HZ)
        overlay.repeat("other", click * chance.gain(-18, -2), opens + delay)
    overlay.scene.forget("click")
    overlay.scene.forget("s2_split")


def _scratching(top_hz: float, chance: Chance) -> Samples:
    """Return two seconds of noise that sticks and slips."""
    length = 2 * RATE_HZ
    noise = band_noise(length, top_hz / chance.ratio(2, 10), top_hz, chance)
    knots = chance.standard_normal(int(2 * chance.ratio(50, 300)))
    slips = np.interp(np.linspace(0, len(knots) - 1, length), np.arange(len(knots)), knots)
    noise *= np.exp(chance.uniform(0.1, 1.3) * slips)
    return np.asarray(noise / noise.std())
