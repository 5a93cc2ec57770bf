"""The mixer's choices. They carry over to the next recording, for the parts that it has."""

from collections.abc import Iterable

from hsaudio.audio.playback.mixing import Mix
from hsaudio.model import Assessment, Mark, Marks
from hsaudio.workspace.listening.mixer import BEAT_PARTS, Choices, Part, parts_of


class Mixing:
    """`parts` and `mix` are those of the open recording, while the mixer `is_open`."""

    def __init__(self) -> None:
        self.is_open = False
        self.choices = Choices()
        self.parts: list[Part] = []
        self.mix: Mix | None = None
        self._selected = ""
        self._made_from: tuple[Marks | None, Assessment | None] = None, None

    @property
    def selected(self) -> Part | None:
        """The part that the keys act on: the chosen one, else the first finding, else S1."""
        findings = [part for part in self.parts if part.name not in BEAT_PARTS]
        chosen = [part for part in self.parts if part.name == self._selected]
        return next(iter([*chosen, *findings, *self.parts]), None)

    def open(
        self, marks: Marks, assessment: Assessment | None, highlights: Iterable[Mark] = ()
    ) -> None:
        """Find the parts, and select the finding that is shaded, if only one is."""
        if not self.is_open:
            self.is_open = True
            self.follow(marks, assessment)
            shaded = {mark.text.casefold() for mark in highlights}
            names = [part.name for part in self.parts if part.noun.casefold() in shaded]
            self._selected = names[0] if len(names) == 1 else ""

    def close(self) -> None:
        """Go back to the sound as it is."""
        self.is_open, self.choices, self.mix = False, Choices(), None

    def select(self, part: Part) -> None:
        """Have the keys act on a part."""
        self._selected = part.name

    def select_next(self) -> None:
        """Have the keys act on the following part."""
        if part := self.selected:
            self.select(self.parts[(self.parts.index(part) + 1) % len(self.parts)])

    def toggle(self, way: str, part: Part) -> None:
        """Solo, mute or boost a part, or undo that."""
        self.select(part)
        self.choices = self.choices.toggled(way, part.name)
        self.mix = self.choices.mix(self.parts)

    def follow(self, marks: Marks, assessment: Assessment | None) -> None:
        """Bring the parts and the mix up to date with the marks and the findings."""
        if self.is_open:
            if marks is not self._made_from[0] or assessment is not self._made_from[1]:
                self._made_from, self.parts = (marks, assessment), parts_of(marks, assessment)
            self.mix = self.choices.mix(self.parts)
