"""What to loop so that the heart keeps its rhythm."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from hsaudio.model import Marks
from hsaudio.model.spans import Span, joined

_LEAST_S = 0.6  # a briefer loop would only buzz


def whole_beats(marks: Marks, spans: Iterable[Span]) -> tuple[Span, ...]:
    """Return the beats that some spans reach into, each from its S1 to the next.

    A beat that none follows lasts as long as the usual one. A span in no beat is looped itself.
    """
    beats, bpm = marks.beats(), marks.heart_rate_bpm()
    period_s = 60 / bpm if bpm else 0
    starts_s = [beat.start_s for beat in beats]
    ends_s = [
        beat.end_s if beat.next_s1 else max(beat.end_s, beat.start_s + period_s) for beat in beats
    ]
    found = []
    for start_s, end_s in spans:
        first = bisect_right(ends_s, start_s)
        last = bisect_left(starts_s, end_s) if start_s < end_s else bisect_right(starts_s, end_s)
        around_s = max(_LEAST_S - (end_s - start_s), 0) / 2
        found += [*zip(starts_s[first:last], ends_s[first:last], strict=True)] or [
            (max(start_s - around_s, 0), end_s + around_s)
        ]
    return joined(found)
