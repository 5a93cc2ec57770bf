"""Hearts put together from single sounds in silence, as teaching recordings and simulators are."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import windows

from hsaudio.synthetic.sounds import first_sound, second_sound
from hsaudio_plugins._networks.heartbeat.levels import RATE_HZ
from training.distortions import Samples
from training.scenes.chance import Chance
from training.scenes.hearts import Heart
from training.scenes.rhythms import diastole_factors
from training.scenes.scene import FINDINGS, Edges, Scene, chain, place
from training.scenes.sounds import bursts, centred, ringing, thump

Sounds = tuple[Sequence[Samples], Sequence[Samples]]  # Some S1 and some S2 to choose from.

_MARK_LENGTHS_S = (0.12, 0.1)  # What the labelled data call an S1 and an S2, whatever the sound.


def compose(donor: Heart | None, length: int, chance: Chance) -> Scene:
    """Lay down a real heart's S1 and S2 or, without a donor, made ones."""
    sounds = _cut_out(donor, chance) if donor else _made(chance)
    gains = [1.0, chance.gain(-8, 6)]
    if chance.of(0.14):
        gains[int(chance.of(0.55))] *= chance.gain(-30, -6)
    period_s = 60 / (chance.ratio(28, 225) if chance.of(0.3) else chance.ratio(52, 115))
    interval_s = 0.33 * period_s**0.5 * chance.lognormal(0, chance.pick([0.08, 0.12, 0.25]))
    longest_share = 0.56 if period_s < 0.5 or chance.of(0.3) else 0.46
    interval_s = np.clip(interval_s, min(0.18, 0.45 * period_s), longest_share * period_s)
    edges = _timeline(period_s, interval_s, length, chance)
    return _lay_down(sounds, gains, edges, length, chance.pick([0, 0.1, 0.25]), chance)


def compose_fast(donor: Heart | None, length: int, chance: Chance) -> Scene:
    """Lay down a fetal heart, or one after exercise. Often only S1 can be heard."""
    sounds = _cut_out(donor, chance) if donor else _made(chance)
    if is_fetal := chance.of(0.5):
        period_s = 60 / chance.uniform(110, 180)
        interval_s = min(chance.uniform(0.14, 0.2), 0.47 * period_s)
        if chance.of(0.65):
            pitch_hz, duration_s = chance.ratio(45, 380), chance.ratio(0.035, 0.09)
            sounds = (
                bursts(pitch_hz, duration_s, 8, chance),
                bursts(
                    pitch_hz * chance.ratio(0.8, 1.3),
                    duration_s * chance.ratio(0.6, 1.4),
                    8,
                    chance,
                ),
            )
    else:
        period_s = 60 / chance.uniform(115, 220)
        interval_s = min(0.33 * period_s**0.5 * chance.lognormal(0, 0.08), 0.56 * period_s)
    # At shorter periods, S1 alone could not be told from S1 and S2 of a heart half as fast.
    faintest_db = -50 if period_s > 0.34 else -24
    s2_gain = chance.gain(faintest_db, -10) if chance.of(0.55) else chance.gain(-10, 4 * is_fetal)
    edges = _timeline(period_s, interval_s, length, chance)
    scatter = chance.pick([0.05, 0.2, 0.45 if is_fetal else 0.25])
    return _lay_down(sounds, [1.0, s2_gain], edges, length, scatter, chance)


def _lay_down(
    sounds: Sounds,
    gains: Sequence[float],
    edges: Edges,
    length: int,
    scatter: float,
    chance: Chance,
) -> Scene:
    truth = dict.fromkeys(FINDINGS, False)
    scene = Scene(np.zeros(length, np.float32), edges, np.empty(0, np.float32), truth)
    for kind, centres, gain in zip(
        sounds, (scene.s1_centres, scene.s2_centres), gains, strict=True
    ):
        for centre in centres.tolist():
            place(scene.samples, chance.pick(kind) * gain * chance.lognormal(0, scatter), centre)
    return scene


def _timeline(period_s: float, interval_s: float, length: int, chance: Chance) -> Edges:
    s1_s, s2_s = np.multiply(_MARK_LENGTHS_S, min(interval_s / 0.22, 1))
    count = int(4 * length / RATE_HZ / period_s) + 3
    lengths_s = np.tile([s1_s, interval_s - (s1_s + s2_s) / 2, s2_s, 0], (count, 1))
    diastoles_s = (period_s - lengths_s[0].sum()) * diastole_factors(count, chance)
    lengths_s[:, 3] = np.maximum(diastoles_s, 0.04)
    lengths = (lengths_s * RATE_HZ).astype(np.intp)
    # Clips are often cut just before an S1.
    lead = chance.uniform(0.9, 1.05) if chance.of(0.3) else chance.random()
    edges = chain(lengths, -int(lead * lengths[0].sum()))
    return edges[: np.searchsorted(edges[:, 0], length) + 1]


def _made(chance: Chance) -> Sounds:
    """S2 is higher and shorter than S1, but not always. Some follow the published models."""
    if chance.of(0.15):
        s1, s2 = first_sound(RATE_HZ), second_sound(RATE_HZ, chance.ratio(0.005, 0.05))
        return [centred(s1)], [centred(s2)]
    pitch_hz, duration_s = chance.ratio(30, 150), chance.ratio(0.035, 0.14)
    s2 = thump(pitch_hz * chance.ratio(0.9, 1.9), duration_s * chance.ratio(0.5, 1.05), chance)
    if chance.of(0.4):
        s2 = (
            ringing(pitch_hz * chance.ratio(0.9, 1.6), chance)
            if chance.of(0.3)
            else thump(pitch_hz * chance.ratio(0.6, 1.6), chance.ratio(0.03, 0.1), chance)
        )
        return [ringing(pitch_hz, chance)], [s2]
    return [thump(pitch_hz, duration_s, chance)], [s2]


def _cut_out(donor: Heart, chance: Chance) -> Sounds:
    beats = donor.edges[chance.integers(len(donor.edges), size=chance.pick([1, 4]))]
    margin, taper = int(chance.uniform(0, 0.035) * RATE_HZ), chance.uniform(0.2, 0.9)

    def sound(start: int, end: int) -> Samples:
        reach = min(margin, start, len(donor.samples) - end)
        piece = donor.samples[start - reach : end + reach]
        return np.asarray(piece * windows.tukey(len(piece), taper), dtype=np.float32)

    return [sound(*beat[:2]) for beat in beats], [sound(*beat[2:4]) for beat in beats]


def loop(scene: Scene, chance: Chance) -> None:
    """Repeat the first whole beat or few exactly."""
    length = len(scene.samples)
    whole = (scene.edges[:, 0] >= 0) & (scene.edges[:, 4] <= length)
    beats = scene.edges[whole][: chance.pick([1, 1, 2, 3])]
    if not len(beats):
        return
    start, end = beats[0, 0], beats[-1, 4]
    fade = windows.tukey(end - start, 24 / (end - start)).astype(np.float32)
    order = (np.arange(length) - start) % (end - start)
    scene.samples = (scene.samples[start:end] * fade)[order]
    scene.added = {name: (sound[start:end] * fade)[order] for name, sound in scene.added.items()}
    before = start // (end - start) + 1
    lengths = np.tile(np.diff(beats), (before + length // (end - start) + 1, 1))
    scene.edges = chain(lengths, start - before * (end - start))
