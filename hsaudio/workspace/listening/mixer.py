"""The parts of the beat, by the working marks and the findings, and the mix asked of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple, Self

from hsaudio.audio.playback.mixing import Layer, Mix
from hsaudio.model import Assessment, Beat, Finding, FindingKind, Mark, Marks
from hsaudio.model.spans import Span, joined

BOOST_DB = 10
_SOLO_BACKGROUND_DB = -8
_POINT_S = 0.08
# An extra sound rings on beyond its mark.
_LEAST_LENGTHS_S = {"S3": 0.1, "S4": 0.1, "click": 0.04}


class Part(NamedTuple):
    """`noun` stands in a sentence. A flag chooses it by `name` or, as "murmur" does, by `label`."""

    name: str
    noun: str
    spans_s: tuple[Span, ...]
    label: str = ""

    def is_among(self, names: frozenset[str]) -> bool:
        return self.name in names or self.label in names


_PHASES = ("systole", "diastole")
BEAT_PARTS = ("s1", "systole", "s2", "diastole")


@dataclass(frozen=True)
class Choices:
    """The names of the parts that are soloed, muted and boosted."""

    only: frozenset[str] = frozenset()
    without: frozenset[str] = frozenset()
    boost: frozenset[str] = frozenset()

    @property
    def names(self) -> frozenset[str]:
        return self.only | self.without | self.boost

    def toggled(self, way: str, name: str) -> Self:
        """Return the choices with a part put in or out of a field. A muted one is in no other."""
        rivals = ("only", "boost") if way == "without" else ("without",)
        changes = {rival: getattr(self, rival) - {name} for rival in rivals}
        return replace(self, **changes, **{way: getattr(self, way) ^ {name}})

    def mix(self, parts: Sequence[Part]) -> Mix | None:
        """Return the mix, unless none of these parts is chosen. A finding lies over its phase."""
        chosen = [part for part in parts if part.is_among(self.names)]
        chosen.sort(key=lambda part: part.name not in _PHASES)
        layers = tuple(Layer(self._gain(part), part.spans_s) for part in chosen)
        if not (soloed := {part.name for part in chosen if part.is_among(self.only)}):
            return Mix(layers) if layers else None
        # Around an empty systole, a lowered background would make a murmur of the noise in it.
        background = 10 ** (_SOLO_BACKGROUND_DB / 20) if soloed.isdisjoint(_PHASES) else 1.0
        return Mix(layers, rest=0.0, background=background)

    def in_words(self, parts: Sequence[Part]) -> str:
        """Return what is heard, such as "only S1 and S2, with S2 boosted"."""
        only, without, boost = (
            " and ".join(part.noun for part in parts if part.is_among(names))
            for names in (self.only, self.without, self.boost)
        )
        phrases = only and f"only {only}", without and f"without {without}"
        return ", ".join(filter(None, [*phrases, boost and f"{boost} boosted"]))

    def _gain(self, part: Part) -> float:
        if part.is_among(self.without):
            return 0.0
        return 10 ** (BOOST_DB / 20) if part.is_among(self.boost) else 1.0


def parts_of(marks: Marks, assessment: Assessment | None) -> list[Part]:
    """Return `BEAT_PARTS`, then each finding that is present, if they sound anywhere."""
    beats = marks.beats()
    gaps = {phase: [_gap(beat, phase) for beat in beats] for phase in _PHASES}
    parts = [
        Part("s1", "S1", joined(map(_sound_span, marks.of("S1")))),
        Part("systole", "systole", joined(filter(None, gaps["systole"]))),
        Part("s2", "S2", joined(map(_sound_span, marks.of("S2")))),
        Part("diastole", "diastole", joined(filter(None, gaps["diastole"]))),
    ]
    sounds = joined([*parts[0].spans_s, *parts[2].spans_s])
    found = (
        [pair for pair in assessment.items() if pair[1].verdict == "present"] if assessment else []
    )
    extras = [
        Part(kind.name, kind.noun, _less(_extra_spans(kind, finding, marks), sounds))
        for kind, finding in found
        if not kind.phase
    ]
    others = joined(span for part in extras for span in part.spans_s)
    murmurs = [
        Part(kind.name, kind.noun, _less(_filling(gaps[kind.phase], own), others), kind.label)
        for kind, _ in found
        if kind.phase and kind.label
        for own in [marks.of(kind.label)]
    ]
    return [part for part in (*parts, *murmurs, *extras) if part.spans_s]


def _sound_span(mark: Mark) -> Span:
    return mark.span if mark.duration_s else _widened(mark, _POINT_S)


def _widened(mark: Mark, least_s: float) -> Span:
    half_s = max(mark.duration_s, least_s) / 2
    return mark.centre_s - half_s, mark.centre_s + half_s


def _gap(beat: Beat, phase: str) -> Span | None:
    before, after = (beat.s1, beat.s2) if phase == "systole" else (beat.s2, beat.next_s1)
    if before and after and (start_s := _sound_span(before)[1]) < (end_s := _sound_span(after)[0]):
        return start_s, end_s
    return None


def _filling(gaps: Iterable[Span | None], own: Marks) -> Iterator[Span]:
    """Yield a murmur's marks within each gap or, where it has none, the whole gap.

    A detector's estimate of its edges would leave its soft start and end behind.
    """
    for start_s, end_s in filter(None, gaps):
        marked = [
            (max(mark.start_s, start_s), min(mark.end_s, end_s))
            for mark in own.between(start_s, end_s)
            if mark.duration_s and start_s < mark.centre_s < end_s
        ]
        yield from marked or [(start_s, end_s)]


def _extra_spans(kind: FindingKind, finding: Finding, marks: Marks) -> list[Span]:
    """Return where a sound is marked or found, and its usual place in the other beats."""
    own = marks.of(kind.label) if kind.label else Marks()
    heard: dict[int, list[Mark]] = {}
    for mark in own:
        beat = marks.beat_at(mark.centre_s)
        heard.setdefault(beat.number if beat else 0, []).append(mark)
    for number, mark in finding.marks.items():
        if mark.label != "note":  # which points at something, and is no sound of its own
            heard.setdefault(number, [mark])
    least_s = _LEAST_LENGTHS_S.get(kind.label or "", 0)
    spans = {number: [_widened(mark, least_s) for mark in each] for number, each in heard.items()}
    usual = _usual_places(spans, _anchors_s(marks.beats(), kind.label)) if least_s else []
    return [*(span for each in spans.values() for span in each), *usual]


def _anchors_s(beats: Sequence[Beat], label: str | None) -> dict[int, float]:
    """Return, by beat, the time of the sound with which an extra one keeps time."""
    sounds = ({"S3": beat.s2, "S4": beat.next_s1}.get(label or "", beat.s1) for beat in beats)
    return {beat.number: mark.centre_s for beat, mark in zip(beats, sounds, strict=True) if mark}


def _usual_places(
    spans: Mapping[int, Sequence[Span]], anchors_s: Mapping[int, float]
) -> list[Span]:
    known = [(spans[number][0], at_s) for number, at_s in anchors_s.items() if number in spans]
    if not known:
        return []
    start_s, end_s = (median(span[edge] - at_s for span, at_s in known) for edge in (0, 1))
    return [(at_s + start_s, at_s + end_s) for beat, at_s in anchors_s.items() if beat not in spans]


def _less(spans: Iterable[Span], taken: tuple[Span, ...]) -> tuple[Span, ...]:
    """Return what is left of some spans once others, which are joined, are cut out."""
    left, cuts = [], Layer(0, taken)
    for start_s, end_s in joined(spans):
        edges_s = [
            start_s,
            *(edge_s for cut in cuts.between(start_s, end_s) for edge_s in cut),
            end_s,
        ]
        left += [
            span for span in zip(edges_s[::2], edges_s[1::2], strict=True) if span[0] < span[1]
        ]
    return tuple(left)
