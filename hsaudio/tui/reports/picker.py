"""The analyses, under the questions that they answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widgets import Static

from hsaudio.model import HsaudioError
from hsaudio.model.spans import Span
from hsaudio.plugin.method import Description, Method
from hsaudio.render.look import Colour
from hsaudio.tui.kit.choice import choice_line
from hsaudio.tui.kit.search import Entry, Search
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.reports.request import Reading, Request
from hsaudio.workspace.classifiers import user_models

# The order in which a listener tends to ask. Other questions follow.
_QUESTIONS = (
    "What can be heard?",
    "Is there a murmur?",
    "Is there an extra sound?",
    "How good is the recording?",
    "How do the beats differ?",
    "What does it look like?",
    "Where are the beats?",
    "How complex is the systole?",
    "With an ECG",
)
_LAST_REPORT = "last report"


@dataclass(frozen=True)
class Pick:
    """A request that may still need its options set, or its other recordings chosen."""

    request: Request
    asks_options: bool = False


class AnalysisPicker(Search[Pick | Reading]):
    """Gives what to run on the recording, the selection or the beat, or else the last report."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "scope(-1)", priority=True),
        Binding("right", "scope(1)", priority=True),
        Binding("tab", "options"),
    ]

    def __init__(
        self, services: Services, stage: Stage, methods: Mapping[str, Method], last: Reading | None
    ) -> None:
        self._last = (
            last if last and stage.path in (last.request.path, *last.request.others) else None
        )
        first = _LAST_REPORT if self._last else last.request.method.name if last else ""
        super().__init__(services, "", first=first)
        self._path, self._methods = stage.path, methods
        spans = {"selection": stage.selection, "beat": stage.beat_span}
        self._spans: dict[str, Span | None] = {"recording": None}
        self._spans |= {name: span for name, span in spans.items() if span}
        self._scope = 1 if stage.selection else 0
        self._is_loading = True
        self._early_choice: Callable[[], None] | None = None

    def hints(self) -> list[tuple[str, str]]:
        scope = [(self.services.look.pick("←→", "left/right"), "what to analyse")] * (
            len(self._spans) > 1
        )
        return [("enter", "run"), ("tab", "options"), *scope, ("esc", "cancel")]

    def when_empty(self) -> str:
        if not self._is_loading:
            return super().when_empty()
        if self._early_choice:
            return "Loading the analyses. Your choice runs as soon as they are ready."
        return "Loading the analyses. You can already type a name and press enter."

    def on_mount(self) -> None:
        self.action_scope(0)
        if known := self.services.last_catalogue:
            self._list(*known)
        self.run_worker(self._load())

    def choose(self, *, asks_options: bool = False) -> None:
        if not self.is_active:  # a second enter
            return
        if self._is_loading:
            self._early_choice = partial(self.choose, asks_options=asks_options)
            self.offer(())
        chosen = self.highlighted
        if isinstance(chosen, Pick):
            span = list(self._spans.values())[self._scope]
            self.dismiss(Pick(replace(chosen.request, span=span), asks_options))
        elif chosen:
            self.dismiss(Pick(chosen.request, asks_options=True) if asks_options else chosen)

    def action_options(self) -> None:
        self.choose(asks_options=True)

    def action_scope(self, step: int) -> None:
        look = self.services.look
        self._scope = (self._scope + step) % len(self._spans)
        line = Text("Analyse the  ").append_text(choice_line(list(self._spans), self._scope, look))
        if span := list(self._spans.values())[self._scope]:
            line.append(f"  {span[0]:.2f} to {span[1]:.2f} s", look.style(Colour.MUTED))
        self.query_one(".title", Static).update(line)

    async def _load(self) -> None:
        known = self.services.last_catalogue
        try:
            found = await self.services.catalogue()
        except HsaudioError as error:
            found = known or ([], [str(error)])
        if self.is_running and found != known:  # unless it was closed meanwhile
            self._list(*found)

    def _list(self, descriptions: Sequence[Description], problems: Sequence[str]) -> None:
        self._is_loading = False
        self.offer(self._entries_for(descriptions, problems))
        if self._early_choice:
            self._early_choice()

    def _entries_for(
        self, descriptions: Sequence[Description], problems: Sequence[str]
    ) -> list[Entry[Pick | Reading]]:
        entries: list[Entry[Pick | Reading]] = []
        if last := self._last:
            sentence = f"Back to {last.request.method}, where you left it."
            entries.append(Entry("", _LAST_REPORT, sentence, last))
        analyses = sorted((each for each in descriptions if each.kind == "analysis"), key=_place)
        for each in analyses:
            method = self._methods.get(each.name, Method("analysis", each.name))
            entries.append(
                Entry(
                    each.question, each.name, each.summary, Pick(Request(each, method, self._path))
                )
            )
        entries += map(self._model_entry, user_models())
        entries += [Entry("Not loaded", "! broken", problem, None) for problem in problems]
        return entries

    def _model_entry(self, model: Path) -> Entry[Pick | Reading]:
        described = Description(
            "analysis", model.stem, f"The verdict of your model {model.name}.", ()
        )
        request = Request(described, Method("analysis", model.stem), self._path, model=model)
        return Entry("Your own classifiers", model.stem, described.summary, Pick(request))


def _place(description: Description) -> tuple[int, str, str]:
    question = description.question
    rank = _QUESTIONS.index(question) if question in _QUESTIONS else len(_QUESTIONS)
    return rank, question, description.name
