"""What can be heard, in one line."""

from collections.abc import Iterator

from rich.segment import Segment

from hsaudio.model import Assessment, Finding, FindingKind
from hsaudio.render.look import Colour, Line
from hsaudio.render.text import plain, shortened
from hsaudio.tui.bench.lanes.bars import Bar
from hsaudio.tui.bench.lanes.lane import GUTTER
from hsaudio.workspace.document import Document

_FULL, _NAMED, _SHORT = range(3)
_Phrase = tuple[str, Colour]


class FindingsBar(Bar):
    """What stands out comes first. Where not all fits, the descriptions give way, then the rest."""

    _drawn: tuple[Assessment, int, list[Line]] | None = None

    def draw(self, document: Document) -> list[Line]:
        if document.annotation.is_blind:
            return [[self.margin("heard"), self._own_findings(document)]]
        if (assessment := document.assessment) is None:
            return []
        width = self.size.width
        if not (self._drawn and self._drawn[0] is assessment and self._drawn[1] == width):
            line = [self.margin("heard"), *self._fitting(assessment, width - GUTTER - 1)]
            self._drawn = assessment, width, [line]
        return self._drawn[2]

    def _own_findings(self, document: Document) -> Segment:
        tags = sorted(document.annotation.manual.tags, key=lambda tag: (tag.value == "absent", tag))
        text = ", ".join(f"{tag.name.replace('_', ' ')} {tag.value}" for tag in tags)
        text = (
            text
            or f"the detectors are hidden; {self.bench.key_for('findings')} takes your findings"
        )
        return self.say(shortened(plain(text, self.look), self.size.width - GUTTER - 1, self.look))

    def _fitting(self, assessment: Assessment, room: int) -> Line:
        for detail in (_FULL, _NAMED, _SHORT):
            phrases = [*_phrases(assessment, detail)]
            if Segment.get_line_length(line := self._joined(phrases)) <= room:
                return line
        text = shortened(plain("".join(each.text for each in line), self.look), room, self.look)
        return [self.say(text, phrases[0][1])]

    def _joined(self, phrases: list[_Phrase]) -> Line:
        dot = self.say(self.look.pick(" · ", "; "))
        said = (self.say(text, colour, bold=colour is Colour.PINK) for text, colour in phrases)
        return [piece for phrase in said for piece in (dot, phrase)][1:]


def _phrases(assessment: Assessment, detail: int) -> Iterator[_Phrase]:
    found = assessment.items()
    heard = [_heard(kind, finding, detail) for kind, finding in found if finding.stands_out]
    yield from ((text, Colour.PINK) for text in heard)
    if assessment.audibility.verdict != "present":
        yield f"cannot be judged: {assessment.audibility.reason}", Colour.YELLOW
    else:
        if not heard:
            yield "nothing stands out", Colour.TEXT
        if unsure := [_name(kind, _SHORT) for kind, each in found if each.verdict == "unknown"]:
            listed = ", ".join(unsure) if detail < _SHORT or not unsure[1:] else f"{len(unsure)}"
            yield f"unsure of {listed}", Colour.YELLOW
    for kind, finding in found:
        is_overruled = finding.decision and finding.decision.proposed == "present"
        if finding.verdict == "absent" and is_overruled:
            yield f"{_name(kind, _SHORT)} {kind.word('absent')}{_by(finding)}", Colour.MUTED
        elif finding.verdict == "present" and finding.usual and detail == _FULL:
            yield _heard(kind, finding, detail), Colour.MUTED


def _heard(kind: FindingKind, finding: Finding, detail: int) -> str:
    word = kind.word("present")
    name = _name(kind, detail) if word == "present" else f"{word} {_name(kind, detail)}"
    described = f": {finding.description}" if detail == _FULL and finding.description else ""
    return name + described + _by(finding)


def _name(kind: FindingKind, detail: int) -> str:
    return (detail == _SHORT and kind.heading) or kind.noun


def _by(finding: Finding) -> str:
    return f" ({finding.decision.name})" if finding.decision else ""
