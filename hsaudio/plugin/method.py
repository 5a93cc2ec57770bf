"""A plugin chosen by name, with its settings: plain data that can cross to another process."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hsaudio.plugin.kinds import Kind
from hsaudio.plugin.options import Option, Value


@dataclass(frozen=True)
class Method:
    """A kind, a name, and the options that were set."""

    kind: Kind
    name: str
    options: Mapping[str, Value] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.kind, self.name, frozenset(self.options.items())))

    def __str__(self) -> str:
        settings = (f"{name}={value}" for name, value in sorted(self.options.items()))
        return " ".join((self.name, *settings))

    def at_strength(self, strength: float | None) -> "Method":
        """Return a denoiser or canceller at another strength or, given None, at its default."""
        options = {name: value for name, value in self.options.items() if name != "strength"}
        set_to = {} if strength is None else {"strength": strength}
        return Method(self.kind, self.name, options | set_to)


@dataclass(frozen=True)
class Description:
    """What lists, help pages and forms show of a plugin."""

    kind: Kind
    name: str
    summary: str
    options: tuple[Option, ...]
    question: str = ""
    joint: bool = False
    takes_two: bool = False
