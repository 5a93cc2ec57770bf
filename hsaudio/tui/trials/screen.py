"""A trial's questions. Nothing of the sound is drawn, and no score is shown before the end."""

from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from hsaudio.model import HsaudioError, Recording
from hsaudio.model.spans import Span
from hsaudio.render.look import Colour, Look
from hsaudio.render.text import plain
from hsaudio.tui.kit.key_list import KeyList
from hsaudio.tui.kit.keys import KeyBar
from hsaudio.tui.kit.screens import Page
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.listening.blind_trial import BlindTrial
from hsaudio.workspace.listening.rendering import render_for_trial
from hsaudio.workspace.workspace import Scope


class TrialScreen(Page[None]):
    """Both versions are computed before a question is put, so no delay tells them apart."""

    DEFAULT_CSS = """
    TrialScreen #question {
        height: 1fr; padding: 0 2; content-align: center middle; text-align: center;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("a", "hear('a')", "hear A", id="trial.a"),
        Binding("b", "hear('b')", "hear B", id="trial.b"),
        Binding("x", "hear('x')", "hear X", id="trial.x"),
        Binding("1", "answer('a')", "answer A", id="trial.answer_a"),
        Binding("2", "answer('b')", "answer B", id="trial.answer_b"),
        Binding("space", "pause", "pause", id="trial.pause"),  # here, a narrow bar drops it first
        Binding("question_mark", "help", "help", id="trial.help"),
    ]

    def __init__(self, services: Services, trial: BlindTrial, span: Span | None) -> None:
        super().__init__(services)
        self.trial, self._selection = trial, span
        self._span: Span = (0, 0)
        self._loaded: Path | None = None
        self._original: Recording | None = None
        self._sounds: list[Recording] = []
        self._covered: Span | None = None
        self._letter = ""
        self._ending = ""

    def compose(self) -> ComposeResult:
        yield Static("Blind trial", classes="heading")
        yield Static(id="question")
        yield KeyBar(self.services.look)

    def on_mount(self) -> None:
        self._next_question()

    def on_screen_suspend(self) -> None:
        self.action_pause()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action not in ("hear", "answer", "pause"):
            return True
        return bool(self._sounds) and set(parameters) <= self.trial.letters.keys()

    def action_hear(self, letter: str) -> None:
        player = self.services.player
        if self._original:
            # Switching between equal sounds must go as it does between unequal ones.
            sound = self._sounds[self.trial.letters[letter]]
            player.select(sound.with_samples(sound.samples), self._original, self._covered)
            player.loop([self._span])
            if not player.playing:
                start_s, end_s = self._span
                goes_on = not self._selection and start_s <= player.position_s < end_s
                player.play(player.position_s if goes_on else start_s)
        self._letter = letter
        self._redraw()

    def action_pause(self) -> None:
        self.services.player.pause()
        self._letter = ""
        self._redraw()

    def action_help(self) -> None:
        self.services.window.open(KeyList(self.services, self))

    def action_answer(self, letter: str) -> None:
        services = self.services
        self.action_pause()
        self.trial.answer(letter)
        try:
            self._ending = f"Saved as {self.trial.save(services.workspace.library.trials_folder)}"
        except HsaudioError as error:
            self._ending = str(error)
            services.tell(error, "error")
        self._next_question()

    def _next_question(self) -> None:
        if self.trial.is_finished or self.trial.path != self._loaded:
            self._sounds = []
            if not self.trial.is_finished:
                self.run_worker(self._load(self.trial.path), exclusive=True)
        self._redraw()

    async def _load(self, path: Path) -> None:
        services = self.services
        try:
            if not await services.connect_sound():
                raise HsaudioError(services.sound_problem)
            start_s, end_s = self._selection or (0, None)
            scope = Scope(path, start_s=start_s, end_s=end_s)
            task = services.pool.task(render_for_trial, scope, self.trial.versions)
            self._original, self._sounds, self._span, self._covered = await task.wait()
        except HsaudioError as error:
            services.tell(error, "error")
            self.dismiss()
            return
        self._loaded = path
        self._redraw()

    def _redraw(self) -> None:
        look = self.services.look
        text = self._verdict(look) if self.trial.is_finished else self._question(look)
        self.query_one("#question", Static).update(text)
        self.refresh_bindings()

    def _question(self, look: Look) -> Text:
        result = self.trial.result
        text = Text(f"Question {len(result.answers) + 1} of {result.planned}\n\n")
        if not self._sounds:
            return text.append("Preparing the sound", look.style(Colour.MUTED))
        for letter in self.trial.letters:
            style = look.style(Colour.BLUE, bold=True, reverse=letter == self._letter)
            text.append("  ").append(f"[  {letter.upper()}  ]", style).append("  ")
        question = (
            "Is X the same as A, or as B?" if result.kind == "abx" else "Which do you prefer?"
        )
        return text.append(f"\n\n{question}", look.style(bold=True))

    def _verdict(self, look: Look) -> Text:
        result, count = self.trial.result, self.trial.count
        first, second = self.trial.versions
        if result.kind == "abx":
            lines = [f"{first} against {second}", f"{count} of {result.planned} right"]
        else:
            lines = [
                f"{first}: preferred {count} times",
                f"{second}: {result.planned - count} times",
            ]
        sides = "one" if result.kind == "abx" else "two"
        lines += ["", f"p = {result.p_value:.3g} (exact binomial, {sides}-sided)", "", self._ending]
        verdict = Text(plain(self.trial.verdict, look), look.style(bold=True))
        return Text("\n").join([verdict, Text(), *(Text(plain(line, look)) for line in lines)])
