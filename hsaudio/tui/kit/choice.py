"""A form's field for one of a few values."""

from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.message import Message
from textual.widget import Widget

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain

_T = TypeVar("_T")


class Choice(Widget, Generic[_T], can_focus=True):
    """One of a few values. The chosen one is in brackets, among as many others as fit."""

    DEFAULT_CSS = "Choice { height: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "step(-1)", show=False),
        Binding("right,space", "step(1)", show=False),
    ]

    class Changed(Message):
        """Another value was chosen."""

    def __init__(self, values: Sequence[_T], value: _T, look: Look, id: str | None = None) -> None:
        super().__init__(id=id)
        self._values, self._look = values, look
        self._index = values.index(value) if value in values else 0

    @property
    def value(self) -> _T:
        return self._values[self._index]

    def render(self) -> Text:
        look = self._look
        names = [plain(spelt(value), look) for value in self._values]
        first, end, more = 0, len(names), look.pick("…", "~")
        while True:
            shown = [*[more][:first], *names[first:end], *[more][: len(names) - end]]
            line = choice_line(shown, self._index - first + bool(first), look)
            if line.cell_len <= self.size.width or end - first == 1:
                return line
            if self._index - first > end - 1 - self._index:
                first += 1
            else:
                end -= 1

    def action_step(self, step: int) -> None:
        self._index = (self._index + step) % len(self._values)
        self.refresh()
        self.post_message(self.Changed())

    def on_click(self) -> None:
        self.action_step(1)


def choice_line(names: Sequence[str], chosen: int, look: Look) -> Text:
    """Return names side by side, one of them marked."""
    line = Text(no_wrap=True, end="")
    for index, name in enumerate(names):
        if index == chosen:
            line.append(f"[{name}]", look.style(Colour.AMBER, bold=True))
        else:
            line.append(f" {name} ", look.style(Colour.MUTED))
    return line


def spelt(value: object) -> str:
    """Return a field's value as the user reads it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "not set" if value in (None, "") else str(value)
