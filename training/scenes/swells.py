"""How a murmur's level runs through its gap, and the clinicians' words for that."""

from collections.abc import Sequence

from training.scenes.chance import Chance

# A swell is its level at shares of the gap between two sounds; below 0 and above 1 lie the sounds.
Swell = tuple[Sequence[float], Sequence[float]]
Words = dict[str, str]


def _words(timing: str, shape: str) -> Words:
    return {"timing": timing, "shape": shape}


def systolic_swell(chance: Chance) -> tuple[Swell, Words]:
    """Draw a holosystolic, an ejection, an early or a late murmur."""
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


def diastolic_swell(chance: Chance) -> tuple[Swell, Words]:
    """Draw an early, a mid-diastolic, a presystolic or a long murmur."""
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
