"""The first line: the file, its facts, its quality, its place in the list, and its state."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len
from rich.segment import Segment

from hsaudio.formats.files import counted
from hsaudio.render.look import Colour, Line
from hsaudio.render.text import plain, shortened
from hsaudio.tui.bench.lanes.bars import Bar
from hsaudio.tui.bench.lanes.lane import spread
from hsaudio.workspace.annotating.annotation import FINISHED, Annotation
from hsaudio.workspace.document import Document

_LEAST_NAME = 12
_LONGEST_WHOSE = 16


class TitleBar(Bar):
    """Where not all fits, the facts give way, and then the name: the quality's reason stays."""

    BACKGROUND = Colour.PANEL

    def draw(self, document: Document) -> list[Line]:
        return [self._line(_facts(document), document.quality, self._state(document.annotation))]

    def draw_unopened(self) -> list[Line]:
        return [self._line([], "", [])]

    def _state(self, annotation: Annotation) -> Line:
        review = annotation.details.review
        state = [self.say(f"{review}  ", Colour.GREEN)] if review in FINISHED else []
        if whose := _whose(annotation):
            state.insert(0, self.say(f"{shortened(whose, _LONGEST_WHOSE, self.look)}  "))
        if self.bench.hearing.mixing.mix:
            state.insert(0, self.say("sound altered  ", Colour.YELLOW, bold=True))
        if annotation.save_error:
            return [*state, self.say("not saved ", Colour.RED, bold=True)]
        return state if annotation.is_untouched else [*state, self.say("saved ")]

    def _line(self, facts: Sequence[str], quality: str, state: Line) -> Line:
        bench, look, width = self.bench, self.look, self.size.width
        place = f" {bench.index + 1}/{len(bench.paths)}  " if len(bench.paths) > 1 else " "
        right = [self.say(place), *state]
        room = width - 3 - Segment.get_line_length(right)
        reason = plain(quality.partition(": ")[2], look)
        name_room = min(width // 3, max(room - cell_len(reason), _LEAST_NAME))
        name = shortened(plain(bench.path.name, look), name_room, look)
        room -= cell_len(name)
        fitting = (
            wording
            for wording in self._wordings(facts, quality, has_reason=bool(reason))
            if cell_len(plain("".join(wording), look)) <= room
        )
        told, verdict = next(fitting, ("", shortened(reason, room, look)))
        left = [self.say(f" {name}  ", Colour.TEXT, bold=True), self.say(told)]
        left.append(self.say(verdict, Colour.YELLOW if reason else Colour.MUTED))
        return spread(left, right, width)

    def _wordings(
        self, facts: Sequence[str], quality: str, *, has_reason: bool
    ) -> Iterator[tuple[str, str]]:
        """Yield the facts and the quality, ever shorter."""
        dot = self.look.pick(" · ", ", ")
        for first in range(len(facts) + 1):
            told = dot.join([*facts[first:], *[""] * bool(quality)])
            yield told, quality and f"quality {quality}"
            if has_reason:
                yield told, quality


def _whose(annotation: Annotation) -> str:
    """Return the layer that edits go to or, without a name, whose work is shown."""
    sidecar = annotation.sidecar
    return ", ".join(filter(None, ["blind" * annotation.is_blind, sidecar.work or sidecar.shown]))


def _facts(document: Document) -> list[str]:
    """Return what there is to say of a recording, the least needed first."""
    recording, bpm = document.recording, document.marks.heart_rate_bpm()
    minutes, seconds = divmod(recording.duration_s, 60)
    differences = len(document.open_differences) + len(document.tag_differences)
    facts = (
        f"{recording.rate_hz / 1000:g} kHz",
        document.annotation.details.site or recording.site,
        f"{minutes:.0f}:{int(seconds):02} min" if minutes >= 2 else f"{recording.duration_s:.1f} s",
        f"{bpm:.0f} bpm" if bpm else "",
        counted(differences, "difference") if differences else "",
    )
    return [fact for fact in facts if fact]
