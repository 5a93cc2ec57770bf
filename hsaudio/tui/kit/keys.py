"""Keys: their names, the line that hints at them, and the order in which they act."""

from collections.abc import Sequence
from dataclasses import replace

from rich.cells import cell_len
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.keys import key_to_character
from textual.widget import Widget

from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain

_KEY_SIGNS = {"left": "←", "right": "→", "up": "↑", "down": "↓"}
_KEY_WORDS = {
    "plus": "+",
    "minus": "-",
    "escape": "esc",
    "pageup": "pgup",
    "pagedown": "pgdn",
    "delete": "del",
    "slash": "/",
    "underscore": "_",
}


def key_name(key: str, look: Look) -> str:
    """Return a key as people call it, given Textual's name for it."""
    character = key_to_character(key)
    if character and character.isprintable() and character != " ":
        return plain(character, look)
    names = _KEY_WORDS if look is Look.ASCII else _KEY_WORDS | _KEY_SIGNS
    return "+".join(names.get(part, part) for part in key.split("+"))


def hint_line(hints: Sequence[tuple[str, str]], width: int, look: Look) -> Text:
    """Return keys with what they do. Where they don't all fit, the last two stay."""
    kept = list(hints)
    while len(kept) > 2 and sum(cell_len(f" {key} {does} ") for key, does in kept) > width:
        del kept[-3]
    line = Text(no_wrap=True, end="")
    for key, does in kept:
        line.append(f" {key}", look.style(Colour.AMBER, bold=True))
        line.append(f" {does} ", look.style(Colour.MUTED))
    return line


def in_order(*bindings: Binding) -> list[BindingType]:
    """Return bindings that act before the next key is handed out, however fast that comes.

    Otherwise a word typed straight after `/` or `n` would be taken for commands.
    """
    return [replace(binding, priority=True) for binding in bindings]


class KeyBar(Widget):
    """A screen's last line: its bindings that have `show`, under the user's own keys."""

    def __init__(self, look: Look) -> None:
        super().__init__()
        self._look = look

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, lambda _: self.refresh())

    def render(self) -> Text:
        look = self._look
        shown: dict[str, str] = {}
        for _, binding, enabled, _ in self.screen.active_bindings.values():
            if binding.show and enabled:
                shown.setdefault(binding.description, key_name(binding.key, look))
        return hint_line([(key, does) for does, key in shown.items()], self.size.width, look)
