"""Options, declared once as dataclass fields. Flags, forms and validation all come from here."""

import dataclasses
import math
from dataclasses import dataclass
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from hsaudio.model import UsageError

Value = bool | int | float | str | None
_Default = TypeVar("_Default")
_TYPES: dict[type, tuple[type, str]] = {
    bool: (bool, "true or false"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text"),
}


def option(
    default: _Default, help: str, *, low: float | None = None, high: float | None = None
) -> _Default:
    """Declare an option with its help sentence and, for a number, its range, ends included.

    The field's type is bool, int, float, str or a Literal of strings, alone or with None.
    """
    return dataclasses.field(default=default, metadata={"help": help, "low": low, "high": high})


@dataclass(frozen=True)
class Option:
    """One option of a plugin, as plain data."""

    name: str
    value_type: type
    default: Value
    help: str = ""
    choices: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    optional: bool = False

    @property
    def allowed(self) -> str:
        """What the option takes, in words."""
        if self.choices:
            return f"one of {', '.join(self.choices)}"
        low = "" if self.low is None else f" from {self.low:g}"
        high = "" if self.high is None else f" up to {self.high:g}"
        return _TYPES[self.value_type][1] + low + high

    def check(self, value: object) -> Value:
        """Return the value in the option's own type, or raise UsageError."""
        if value is None and self.optional:
            return None
        if not self._fits(value):
            raise self._refusal(value)
        checked: Value = self.value_type(value)
        return checked

    def parse(self, text: str) -> Value:
        """Return the value that a user typed, or raise UsageError."""
        if self.optional and not text.strip():
            return None
        if self.value_type is bool:
            return self.check({"true": True, "false": False}.get(text.strip().lower(), text))
        try:
            return self.check(self.value_type(text))
        except ValueError:
            raise self._refusal(text) from None

    def _fits(self, value: Any) -> bool:  # noqa: ANN401
        if not issubclass(type(value), _TYPES[self.value_type][0]):
            return False
        if self.value_type in (int, float):
            low = -math.inf if self.low is None else self.low
            high = math.inf if self.high is None else self.high
            return not isinstance(value, bool) and low <= value <= high and abs(value) != math.inf
        return not self.choices or value in self.choices

    def _refusal(self, value: object) -> UsageError:
        return UsageError(f"{self.name.replace('_', '-')} must be {self.allowed}, not {value!r}")


def options_of(plugin: type) -> tuple[Option, ...]:
    """Return the options of a plugin class. Raises TypeError if one is declared wrongly."""
    if any(isinstance(value, dataclasses.Field) for value in vars(plugin).values()):
        raise TypeError(f"{plugin.__name__} needs @dataclass(frozen=True)")
    hints = get_type_hints(plugin)
    return tuple(_describe(field, hints[field.name]) for field in dataclasses.fields(plugin))


def _describe(field: "dataclasses.Field[Value]", hint: object) -> Option:
    if field.default is dataclasses.MISSING:
        raise TypeError(f"option {field.name} needs a default")
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    main, *others = (member for member in members if member is not NoneType)
    choices = get_args(main) if get_origin(main) is Literal else ()
    value_type = str if choices and all(isinstance(choice, str) for choice in choices) else main
    if others or not isinstance(value_type, type) or value_type not in _TYPES:
        raise TypeError(f"option {field.name} cannot be of type {hint}")
    return Option(
        field.name,
        value_type,
        field.default,
        field.metadata.get("help", ""),
        choices,
        field.metadata.get("low"),
        field.metadata.get("high"),
        optional=NoneType in members,
    )
