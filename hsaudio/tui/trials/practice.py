"""A round of practice. Nothing of a recording is shown until the listener has answered."""

from pathlib import Path
from typing import ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from hsaudio.audio.playback.listening import Listening
from hsaudio.formats.files import counted
from hsaudio.model import FindingKind, HsaudioError
from hsaudio.render.look import Colour
from hsaudio.render.text import plain
from hsaudio.tui.kit.form import Field, Form
from hsaudio.tui.kit.key_list import KeyList
from hsaudio.tui.kit.keys import KeyBar, in_order
from hsaudio.tui.kit.screens import Page, until_it_takes_keys
from hsaudio.tui.kit.services import Services
from hsaudio.tui.trials.practice_views import answers_table, scores_table, sound_picture
from hsaudio.workspace.listening.mixing import Mixing
from hsaudio.workspace.listening.practice import Case, Round, Verdicts, prepare_case

_OTHER_LINES = 9  # on the page of answers, all but the findings and the waveform
_TALLEST_WAVEFORM = 12


class PracticeScreen(Page[None], inherit_bindings=False):
    """Each recording plays round and round: first for the question, then for its answers."""

    DEFAULT_CSS = """
    PracticeScreen #title { text-wrap: nowrap; text-overflow: ellipsis; }
    PracticeScreen #page { height: 1fr; padding: 1 2 0 2; }
    """
    BINDINGS: ClassVar[list[BindingType]] = in_order(
        Binding("enter", "answer", "answer", id="practice.answer"),
        Binding("enter", "next", "next", id="practice.next"),
        Binding("enter", "again", "repeat the missed", id="practice.again"),
        Binding("slash", "next_part", "part", id="practice.next_part"),
        Binding("underscore", "mix('without')", "mute", id="practice.mute"),
        Binding("exclamation_mark", "mix('only')", "solo", id="practice.solo"),
        Binding("asterisk", "mix('boost')", "boost", id="practice.boost"),
        Binding("space", "pause", "pause", id="practice.pause"),
        Binding("h", "listen('slower')", "slower", id="practice.slower"),
        Binding("p", "listen('raised')", "raise", id="practice.raise"),
        Binding("f", "listen('next_filter')", "filter", id="practice.filter"),
        Binding("escape", "end", "end the round", id="practice.end"),
        Binding("question_mark", "help", "help", id="practice.help"),
    )

    def __init__(self, services: Services, practice: Round) -> None:
        super().__init__(services)
        self.practice = practice
        self.case: Case | None = None
        self._given: Verdicts | None = None
        self._kinds: tuple[FindingKind, ...] = ()
        self._mixing, self._listening = Mixing(), Listening()
        self._saved = ""

    def compose(self) -> ComposeResult:
        yield Static(id="title", classes="heading")
        yield Static(id="page")
        yield KeyBar(self.services.look)

    def on_mount(self) -> None:
        self._ask()

    def on_resize(self) -> None:
        self._redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        is_open, is_answered = self.case is not None, self._given is not None
        possible = {
            "answer": is_open and not is_answered,
            "end": self.practice.path is not None,
            "again": self.practice.path is None and bool(self.practice.missed),
            **dict.fromkeys(("next", "next_part", "mix"), is_answered),
            **dict.fromkeys(("pause", "listen"), is_open),
        }
        return possible.get(action, True)

    async def action_answer(self) -> None:
        fields = [
            Field(
                kind.name,
                kind.word("absent"),
                (kind.word("absent"), kind.word("present")),
                label=kind.title,
            )
            for kind in self._kinds
        ]
        self.services.window.open(
            form := Form(self.services, "What do you hear?", fields, self._take)
        )
        await until_it_takes_keys(form)

    def action_next(self) -> None:
        self.practice.index += 1
        self._ask()

    def action_end(self) -> None:
        self.workers.cancel_node(self)
        self.practice.index = len(self.practice.paths)
        self._ask()

    def action_again(self) -> None:
        missed = self.practice.missed
        self.practice, self._saved = Round.of(missed, self.practice.from_sheet, len(missed)), ""
        self._ask()

    def action_next_part(self) -> None:
        self._mixing.select_next()
        self._redraw()

    def action_mix(self, way: str) -> None:
        if self.case and (part := self._mixing.selected):
            self._mixing.toggle(way, part)
            sound = self.case.recording
            self.services.player.select(sound, sound, mix=self._mixing.mix)
            self._redraw()

    def action_listen(self, change: str) -> None:
        self._listening = getattr(self._listening, change)()
        self.services.player.listen(self._listening)
        self._redraw()

    async def action_pause(self) -> None:
        if self.services.player.playing:
            self.services.player.pause()
        else:
            await self._play()

    def action_help(self) -> None:
        self.services.window.open(KeyList(self.services, self))

    def _ask(self) -> None:
        self.services.player.pause()
        self._mixing.close()
        self.case = self._given = None
        if path := self.practice.path:
            self.run_worker(self._load(path), exclusive=True)
        self._redraw()

    async def _load(self, path: Path) -> None:
        services, from_sheet = self.services, self.practice.from_sheet.get(path, {})
        try:
            case = await services.pool.task(prepare_case, path, from_sheet).wait()
            if not case.sources:
                raise HsaudioError(f"{path.name} is left out: none of its findings is known")
        except HsaudioError as error:
            services.tell(error, "warning")
            del self.practice.paths[self.practice.index]
            self.call_later(self._ask)
            return
        self.case, self._kinds = case, case.assessment.kinds
        services.player.select(case.recording, case.recording)
        services.player.loop([(0, case.recording.duration_s)])
        self._redraw()
        await self._play()

    async def _play(self) -> None:
        services = self.services
        if await services.connect_sound():
            services.player.play(services.player.position_s)
        if problem := services.take_sound_problem():
            services.tell(problem, "error")

    def _take(self, changes: dict[str, str]) -> None:
        if case := self.case:
            given: Verdicts = {
                kind.name: "present" if kind.name in changes else "absent" for kind in self._kinds
            }
            self.practice.answer(case, given)
            self._given = given
            try:
                self._saved = (
                    f"Saved as {self.practice.save(self.services.workspace.library.trials_folder)}"
                )
            except HsaudioError as error:
                self.services.tell(error, "error")
            self._mixing.open(case.marks, case.assessment)
            self._redraw()

    def _redraw(self) -> None:
        practice = self.practice
        title = ["Practice"]
        if practice.path:
            title += [f"{practice.index + 1} of {len(practice.paths)}"]
            title += [*self._listening.in_words(), *["sound altered"] * bool(self._mixing.mix)]
            title += [practice.path.name] * (self._given is not None)
        self.query_one("#title", Static).update(self._text("   ".join(title), Colour.TEXT))
        self.query_one("#page", Static).update(self._page())
        self.refresh_bindings()

    def _page(self) -> RenderableType:
        practice, case, look = self.practice, self.case, self.services.look
        if practice.path is None:
            total, missed = practice.answered, len(practice.missed)
            verdict = (
                f"You had every finding right in {total - missed} of {counted(total, 'recording')}."
            )
            scores = scores_table(practice, self._kinds, look)
            return Group(
                self._text(verdict, Colour.TEXT), Text(), scores, Text(), self._text(self._saved)
            )
        if case is None:
            return self._text("Preparing the sound")
        if self._given is None:
            key = self.services.key_names("practice.answer", "enter")[0]
            return self._text(
                f"Listen for as long as you like. Then press {key} to say what you hear.",
                Colour.TEXT,
            )
        width, height = self.size
        heard = (
            f"{kind.title}: {finding.description}."
            for kind, finding in case.assessment.items()
            if finding.verdict == "present" and finding.description
        )
        height = min(max(height - _OTHER_LINES - len(self._kinds), 2), _TALLEST_WAVEFORM)
        picture = sound_picture(case, self._mixing, max(width - 4, 1), height, look)
        return Group(answers_table(case, self._given, look), picture, self._text(" ".join(heard)))

    def _text(self, words: str, colour: Colour = Colour.MUTED) -> Text:
        look = self.services.look
        return Text(plain(words, look), look.style(colour))
