"""Declaring a command: its function's name is its id, and its docstring its help."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

from hsaudio.tui.bench.state.bench import Bench
from hsaudio.workspace.document import Document

Hint = tuple[int, str]
_OnBench: TypeAlias = Callable[[Bench], None]
_OnDocument: TypeAlias = Callable[[Bench, Document], None]


@dataclass(frozen=True)
class Command:
    """`keys` are Textual's names, with commas between. `hint` is its rank and word in the bar."""

    keys: str
    summary: str
    run: _OnBench
    hint: Hint | None


@dataclass(frozen=True)
class Group:
    """The commands under one heading of the help. Those that `propose` are off while blind."""

    title: str
    commands: dict[str, Command] = field(default_factory=dict)
    propose: bool = False

    def key(self, keys: str, hint: Hint | None = None) -> Callable[[_OnDocument], _OnDocument]:
        """Declare a command on the open recording. It does nothing while there is none."""

        def declare(action: _OnDocument) -> _OnDocument:
            def run(bench: Bench) -> None:
                if self.propose and bench.services.workspace.setup.blind:
                    bench.say("Nothing is proposed while you annotate blind.")
                elif bench.document:
                    action(bench, bench.document)

            self.commands[action.__name__] = Command(keys, _summary(action), run, hint)
            return action

        return declare

    def any_time(self, keys: str, hint: Hint | None = None) -> Callable[[_OnBench], _OnBench]:
        """Declare a command that needs no recording."""

        def declare(action: _OnBench) -> _OnBench:
            self.commands[action.__name__] = Command(keys, _summary(action), action, hint)
            return action

        return declare


def _summary(action: object) -> str:
    return (action.__doc__ or "").partition("\n")[0].removesuffix(".")
