"""How far a mark can be relied on, whoever made it."""

from hsaudio.plugin import Mark


def confidence_of(mark: Mark) -> float:
    """Return a mark's confidence. A person's mark has none, and is taken as right."""
    return 1.0 if mark.confidence is None else mark.confidence
