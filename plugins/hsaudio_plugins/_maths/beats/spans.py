"""Where the parts of a beat lie, whether its sounds are marked as spans or as points."""

from hsaudio.plugin import Beat, Mark

Span = tuple[float, float]

_POINT_MARK_S = 0.08
_LEAD_S = 0.04
_AFTER_LAST_SOUND_S = 0.2


def sound_span(mark: Mark) -> Span:
    """Return a mark's start and end. A point stands for the 80 ms around it."""
    if mark.duration_s:
        return mark.start_s, mark.end_s
    return mark.start_s - _POINT_MARK_S / 2, mark.end_s + _POINT_MARK_S / 2


def gap_span(before: Mark | None, after: Mark | None) -> Span | None:
    """Return the quiet between two sounds, if both are there and do not touch."""
    if before is None or after is None:
        return None
    start_s, end_s = sound_span(before)[1], sound_span(after)[0]
    return (start_s, end_s) if start_s < end_s else None


def beat_span(beat: Beat) -> Span:
    """Return a beat from just before its S1 to just before the next, or to past any third sound."""
    if beat.next_s1:
        end_s = sound_span(beat.next_s1)[0] - _LEAD_S
    else:
        end_s = beat.end_s + _AFTER_LAST_SOUND_S
    return sound_span(beat.s1)[0] - _LEAD_S, max(end_s, sound_span(beat.s2 or beat.s1)[1])
