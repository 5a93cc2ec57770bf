"""A form made from a plugin's declared options."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widget import Widget
from textual.widgets import Input, Static

from hsaudio.model import UsageError
from hsaudio.plugin.method import Description, Method
from hsaudio.plugin.options import Option, Value
from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.choice import Choice, spelt
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services


class OptionsForm(Dialog[Method]):
    """Gives a method with the options that differ from their defaults.

    Given several descriptions, its first field chooses among them.
    """

    DEFAULT_CSS = """
    OptionsForm #fields { height: auto; max-height: 12; }
    OptionsForm .field { height: 1; }
    OptionsForm .field > Static { width: 18; color: $text-muted; }
    OptionsForm .field:focus-within > Static { color: $accent; text-style: bold underline; }
    OptionsForm Choice { width: 1fr; }
    OptionsForm Input { width: 24; }
    OptionsForm #help { margin-top: 1; height: 4; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "apply"),  # with priority, it would overtake the last digits typed
        Binding("up", "app.focus_previous", priority=True),
        Binding("down", "app.focus_next", priority=True),
    ]

    def __init__(
        self, services: Services, descriptions: Sequence[Description], current: Method
    ) -> None:
        super().__init__(services)
        self._descriptions = {each.name: each for each in descriptions}
        self._current = current
        self._described = self._descriptions.get(current.name, descriptions[0])
        self._editors: dict[Choice[Value] | Input, Option] = {}

    def compose(self) -> ComposeResult:
        look, is_open = self.services.look, len(self._descriptions) > 1
        title = self._current.kind.capitalize() if is_open else f"Options of {self._described.name}"
        with Vertical(classes="box") as box:
            box.styles.width = 80
            yield Static(Text(plain(title, look)), classes="title")
            if is_open:
                methods = Choice(list(self._descriptions), self._described.name, look, id="method")
                yield _field("method", methods, look)
            yield VerticalScroll(*self._fields(), id="fields", can_focus=False)
            yield Static(id="help")
            arrows = [
                (look.pick("↑↓", "up/down"), "field"),
                (look.pick("←→", "left/right"), "choose"),
            ]
            yield Static(hint_line([*arrows, ("enter", "apply"), ("esc", "cancel")], 76, look))

    def on_descendant_focus(self) -> None:
        self._explain()

    async def on_choice_changed(self) -> None:
        names = [str(choice.value) for choice in self.query("#method").results(Choice)]
        if names and names[0] != self._described.name:
            self._described = self._descriptions[names[0]]
            fields = self.query_one("#fields")
            await fields.remove_children()
            await fields.mount_all(self._fields())
            self._explain()

    def on_input_submitted(self) -> None:
        self.action_apply()

    def action_apply(self) -> None:
        options = {}
        for editor, declared in self._editors.items():
            try:
                value = declared.parse(editor.value) if isinstance(editor, Input) else editor.value
            except UsageError as error:
                self.set_focus(editor)
                self.call_after_refresh(self._say, f"! {error}", Colour.RED)
                return
            if value != declared.default:
                options[declared.name] = value
        self.dismiss(Method(self._current.kind, self._described.name, options))

    def _fields(self) -> Iterator[Widget]:
        is_current, look = self._described.name == self._current.name, self.services.look
        self._editors = {}
        for declared in self._described.options:
            value = self._current.options.get(declared.name, declared.default)
            editor = _editor(declared, value if is_current else declared.default, look)
            self._editors[editor] = declared
            yield _field(declared.name.replace("_", "-"), editor, look)

    def _explain(self) -> None:
        focused = self.focused
        declared = self._editors.get(focused) if isinstance(focused, Choice | Input) else None
        if declared is None:
            self._say(self._described.summary)
            return
        takes = "" if declared.value_type is bool else f"Takes {declared.allowed}. "
        self._say(f"{declared.help} {takes}Default: {spelt(declared.default)}.")

    def _say(self, message: str, colour: str = Colour.TEXT) -> None:
        look = self.services.look
        self.query_one("#help", Static).update(Text(plain(message, look), look.style(colour)))


def _field(label: str, editor: Widget, look: Look) -> Widget:
    return Horizontal(Static(Text(plain(label, look))), editor, classes="field")


def _editor(declared: Option, value: Value, look: Look) -> Choice[Value] | Input:
    if values := (False, True) if declared.value_type is bool else declared.choices:
        return Choice([*[None] * declared.optional, *values], value, look)
    text = "" if value is None else plain(value)
    return Input(text, placeholder=spelt(None) * declared.optional, compact=True)
