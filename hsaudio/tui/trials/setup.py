"""Fixing a trial's question, length and recordings before it starts."""

from dataclasses import replace
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from hsaudio.audio.playback.listening import Listening
from hsaudio.render.look import Colour
from hsaudio.render.text import plain
from hsaudio.store.trials import TrialKind
from hsaudio.tui.kit.keys import hint_line
from hsaudio.tui.kit.screens import Dialog
from hsaudio.tui.kit.services import Services
from hsaudio.tui.kit.stage import Stage
from hsaudio.tui.trials.screen import TrialScreen
from hsaudio.workspace.listening.blind_trial import BlindTrial
from hsaudio.workspace.listening.versions import Version

_FEWEST, _USUAL, _MOST = 5, 16, 200


class TrialSetup(Dialog[None]):
    """The two versions are the last two that were chosen on the bench."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t", "toggle_kind", id="trial.kind"),
        Binding("r", "toggle_list", id="trial.recordings"),
        Binding("plus,equals_sign,up,right", "more(1)", id="trial.more"),
        Binding("minus,down,left", "more(-1)", id="trial.fewer"),
        Binding("enter", "begin", id="trial.begin"),
    ]

    def __init__(
        self,
        services: Services,
        versions: tuple[Version, Version],
        stage: Stage,
        listening: Listening,
    ) -> None:
        super().__init__(services)
        self._versions, self._stage, self._listening = versions, stage, listening
        self._paths = [p for p in stage.paths if all(each.exists_for(p) for each in versions)]
        self._is_abx, self._uses_list, self._planned = True, False, _USUAL

    def compose(self) -> ComposeResult:
        hints = hint_line([("enter", "begin"), ("esc", "cancel")], 60, self.services.look)
        with Vertical(classes="box"):
            yield Static("Blind trial", classes="title")
            yield Static(self._plan(), id="plan")
            yield Static(hints, classes="hints")

    def action_toggle_kind(self) -> None:
        self._is_abx = not self._is_abx
        self._redraw()

    def action_toggle_list(self) -> None:
        self._uses_list = not self._uses_list and len(self._paths) > 1
        self._redraw()

    def action_more(self, by: int) -> None:
        self._planned = min(max(self._planned + by, _FEWEST), _MOST)
        self._redraw()

    def action_begin(self) -> None:
        stage = self._stage
        kind: TrialKind = "abx" if self._is_abx else "preference"
        paths = self._paths if self._uses_list else [stage.path]
        trial = BlindTrial(kind, self._versions, paths, self._planned, self._listening)
        self.services.player.listen(replace(self._listening, ticks_s=()))
        span = None if self._uses_list else stage.selection
        self.app.switch_screen(TrialScreen(self.services, trial, span))

    def _redraw(self) -> None:
        self.query_one("#plan", Static).update(self._plan())

    def _plan(self) -> Text:
        look, stage = self.services.look, self._stage
        question = "ABX: can you tell them apart?" if self._is_abx else "Which do you prefer?"
        here = "the selection" if stage.selection else "this recording"
        plan = Text(plain("{} against {}".format(*self._versions), look) + "\n")
        for key, line in (
            ("t", question),
            ("+ -", f"{self._planned} questions, fixed beforehand"),
            ("r", f"from all {len(self._paths)} recordings" if self._uses_list else f"on {here}"),
        ):
            plan.append(f"\n{key:5}", look.style(Colour.AMBER, bold=True)).append(line)
        return plan
