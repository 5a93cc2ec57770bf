"""Writes the pages that the code already knows: `python -m scripts.reference`."""

import inspect
import pkgutil
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path

import click
from textual.binding import Binding

import hsaudio.tui
from hsaudio.cli.main import COMMANDS, cli
from hsaudio.plugin.kinds import KINDS, Reporter
from hsaudio.plugin.options import Option
from hsaudio.plugin.registry import Registry
from hsaudio.render.look import Look
from hsaudio.tui.bench.commands.catalogue import GROUPS
from hsaudio.tui.kit.keys import key_name

FOLDER = Path(__file__).parents[1] / "docs" / "reference"
NOTICE = "<!-- Written by `python -m scripts.reference`. Change the code, not this page. -->"
_SCREENS = {
    "sessions": "The list of sessions",
    "list": "Lists",
    "report": "A report",
    "record": "The recorder",
    "trial": "A blind trial",
    "practice": "Practice",
    "": "Other screens",
}
_SHARED_FROM = 8  # a flag that so many commands take is described once


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[cell.replace("|", r"\|") for cell in row] for row in (headings, *rows)]
    header, *body = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([header, "|---" * len(headings) + "|", *body])


def _code(names: Iterable[object], between: str = ", ") -> str:
    return between.join(f"`{name}`" for name in names)


def _key_row(name: str, keys: str, does: str) -> tuple[str, str, str]:
    shown = (key_name(key, Look.COLOUR) for key in keys.split(","))
    return _code(shown, " "), does[:1].upper() + does[1:], f"`{name}`"


def named_bindings() -> Iterator[tuple[str, Binding]]:
    """Yield every key of the app that config.toml can remap, with its name there."""
    for module in pkgutil.walk_packages(hsaudio.tui.__path__, "hsaudio.tui."):
        for _, cls in inspect.getmembers(import_module(module.name), inspect.isclass):
            for binding in vars(cls).get("BINDINGS", ()) if cls.__module__ == module.name else ():
                if isinstance(binding, Binding) and binding.id:
                    yield binding.id, binding


def _keys() -> Iterator[str]:
    yield "# Keys"
    yield "The names are for [remapping](../guide/configuration.md#configtoml)."
    headings = ("keys", "does", "name")
    for group in GROUPS:
        yield f"## The main screen: {group.title.lower()}"
        commands = group.commands.items()
        yield _table(headings, (_key_row(name, it.keys, it.summary) for name, it in commands))
    listed = {name for group in GROUPS for name in group.commands}
    rows: dict[str, dict[str, Sequence[str]]] = {screen: {} for screen in _SCREENS}
    for name, binding in named_bindings():
        if name not in listed:
            screen, _, action = name.partition(".")
            does = binding.tooltip or binding.description or action.replace("_", " ")
            row = _key_row(name, binding.key, does)
            rows[screen if screen in rows else ""].setdefault(name, row)
    for screen, title in _SCREENS.items():
        if rows[screen]:
            yield f"## {title}"
            yield _table(headings, rows[screen].values())


def _flags() -> Iterator[str]:
    yield "# Commands and their flags"
    yield "[Commands](commands.md) has the rules that hold for all."
    contexts = {}
    takers: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name in COMMANDS:
        command = cli.get_command(click.Context(cli), name)
        assert command
        context = contexts[name] = click.Context(command)
        flags = [each for each in command.params if isinstance(each, click.Option)]
        for record in filter(None, (flag.get_help_record(context) for flag in flags)):
            takers[f"`{record[0]}`", " ".join(record[1].split())].append(name)
    shared = {flag: names for flag, names in takers.items() if len(names) >= _SHARED_FROM}
    for name, context in contexts.items():
        yield f"## {name}"
        yield f"`{' '.join(['hsaudio', name, *context.command.collect_usage_pieces(context)])}`"
        prose = inspect.cleandoc(context.command.help or "").partition("\b")[0]
        yield prose.strip()
        if own := [flag for flag, names in takers.items() if name in names and flag not in shared]:
            yield _table(("flag", "does"), own)
    yield "## Shared flags"
    yield _table(
        ("flag", "does", "not for"),
        ((*flag, _code(n for n in COMMANDS if n not in names)) for flag, names in shared.items()),
    )


def _option_row(option: Option) -> tuple[str, str, str, str]:
    flag = option.name.replace("_", "-")
    if option.value_type is bool:
        return f"`--{flag}`", option.help, "a switch", "on" if option.default else "off"
    default = "" if option.default in (None, "") else f"`{option.default}`"
    return f"`--{flag}`", option.help, _code(option.choices) or option.allowed, default


def _options() -> Iterator[str]:
    yield "# Methods, their options and their columns"
    yield "A switch that is on goes off with `--no-` before its name."
    registry = Registry()
    built_in = [
        (each, plugin)
        for each in sorted(registry.catalogue()[0], key=lambda each: each.name)
        if (plugin := registry.load(each.kind, each.name)).__module__.startswith("hsaudio_plugins.")
    ]
    for kind, title in zip(
        KINDS, ("Segmenters", "Denoisers", "Cancellers", "Detectors", "Analyses"), strict=True
    ):
        yield f"## {title}"
        for description, plugin in (each for each in built_in if each[0].kind == kind):
            yield f"### {description.name}"
            yield description.summary
            if description.options:
                headings = ("option", "sets", "takes", "default")
                yield _table(headings, map(_option_row, description.options))
            if issubclass(plugin, Reporter) and plugin.header:
                yield f"Columns: {_code(column.name for column in plugin.header)}."


PAGES: dict[str, Callable[[], Iterator[str]]] = {
    "keys.md": _keys,
    "flags.md": _flags,
    "options.md": _options,
}


def page_text(name: str) -> str:
    """Return a page as the code has it now."""
    return "\n\n".join([NOTICE, *PAGES[name]()]) + "\n"


if __name__ == "__main__":
    for page in PAGES:
        (FOLDER / page).write_text(page_text(page), encoding="utf-8", newline="\n")
