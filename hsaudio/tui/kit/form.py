"""A dialog of labelled lines: text to type, or one of a few choices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.cells import cell_len
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.suggester import Suggester
from textual.widgets import Input, Static

from hsaudio.model import HsaudioError
from hsaudio.render.look import Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.choice import Choice
from hsaudio.tui.kit.keys import hint_line, key_name
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services

_LABEL_WIDTHS = 9, 20


@dataclass(frozen=True)
class Field:
    """A line of a form. With `choices`, the value is one of them.

    `label` is shown in place of the name, and `remark` after the value.
    """

    name: str
    value: str = ""
    choices: Sequence[str] = ()
    placeholder: str = ""
    suggester: Suggester | None = None
    label: str = ""
    remark: str = ""


class Form(Dialog[None]):
    """Hands the fields that were changed to `save`. If that fails, it stays open and says why."""

    DEFAULT_CSS = """
    Form Horizontal { height: 1; }
    Form #lines { height: auto; max-height: 70vh; overflow-y: auto; }
    Form .label { color: $text-muted; }
    Form .remark { width: auto; max-width: 18; margin-left: 1; color: $text-muted; }
    Form Horizontal:focus-within .label { color: $accent; text-style: bold; }
    Form Input, Form Choice { width: 1fr; }
    Form Choice:focus { background: $panel; }
    Form #failure { display: none; margin-top: 1; color: $error; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "save"),
        Binding("down,tab", "app.focus_next", priority=True),  # before the next key is handed out
        Binding("up,shift+tab", "app.focus_previous", priority=True),
    ]

    def __init__(
        self,
        services: Services,
        title: str,
        fields: Sequence[Field],
        save: Callable[[dict[str, str]], object],
    ) -> None:
        super().__init__(services)
        self._title, self._save = title, save
        self._editors = [(field, _editor(field, services.look)) for field in fields]

    def compose(self) -> ComposeResult:
        look = self.services.look
        hints = [("enter", "ok"), ("esc", "cancel")]
        if any(field.choices for field, _ in self._editors):
            hints.insert(0, (f"{key_name('left', look)} {key_name('right', look)}", "choose"))
        if any(field.suggester for field, _ in self._editors):
            hints.insert(0, (key_name("right", look), "complete"))
        if len(self._editors) > 1:
            hints.insert(0, ("tab", "next line"))
        widest = max(cell_len(field.label or field.name) for field, _ in self._editors)
        with Vertical(classes="box"):
            yield Static(Text(plain(self._title, look)), classes="title")
            with Vertical(id="lines"):
                for field, editor in self._editors:
                    label = _one_line(field.label or field.name, "label", look)
                    label.styles.width = min(max(widest + 1, _LABEL_WIDTHS[0]), _LABEL_WIDTHS[1])
                    remarks = [_one_line(field.remark, "remark", look)] if field.remark else []
                    yield Horizontal(label, editor, *remarks)
            yield Static(id="failure")
            yield Static(hint_line(hints, 68, look), classes="hints")

    def on_input_submitted(self) -> None:
        self.action_save()

    def action_save(self) -> None:
        if not self.is_active:  # a second enter
            return
        changes = {
            field.name: editor.value.strip()
            for field, editor in self._editors
            if editor.value != plain(field.value)
        }
        try:
            self._save(changes)
        except HsaudioError as error:
            failure = self.query_one("#failure", Static)
            failure.update(Text(plain(error, self.services.look)))
            failure.display = True
        else:
            self.dismiss()


def _one_line(text: str, style: str, look: Look) -> Static:
    return Static(Text(plain(text, look), no_wrap=True, overflow="crop"), classes=style)


def _editor(field: Field, look: Look) -> Input | Choice[str]:
    if field.choices:
        return Choice(field.choices, field.value, look)
    return Input(
        plain(field.value),
        field.placeholder,
        suggester=field.suggester,
        select_on_focus=field.name == "name",
        compact=True,
    )
