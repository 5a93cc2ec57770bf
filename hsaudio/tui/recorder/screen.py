"""Recording one chest site after another, with the sound in view."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import ClassVar

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Static

from hsaudio.audio.capture.recorder import SILENCE_ADVICE, Recorder
from hsaudio.audio.devices.discovery import current_devices
from hsaudio.model import SITES, HsaudioError
from hsaudio.render.look import Colour
from hsaudio.render.text import plain
from hsaudio.store.session import Session
from hsaudio.store.takes import trash_take
from hsaudio.tui.kit.keys import KeyBar
from hsaudio.tui.kit.screens import Page, until_it_takes_keys
from hsaudio.tui.kit.services import Services
from hsaudio.tui.recorder import guide
from hsaudio.tui.recorder.devices import DevicePicker
from hsaudio.tui.recorder.headphones import Headphones
from hsaudio.tui.recorder.monitor import Sweep, take_and_level
from hsaudio.tui.recorder.pulse import Pulse
from hsaudio.tui.recorder.setup import TakeSetup
from hsaudio.workspace.sessions.capture import (
    Capture,
    open_input,
    recall_channels,
    recorded_sites,
)
from hsaudio.workspace.workspace import Workspace

_FRAME_S = 0.1
_PEAK_HOLD_S = 1.5  # longer than a beat, so that the meter stands still enough to be read
_RATE_EVERY_S = 1.0
_TEXTS = ("heading", "sites", "chest", "place", "setup", "meters", "advice")


class RecordScreen(Page[None]):
    """The device is open only while the screen is. Leaving it ends a take well."""

    DEFAULT_CSS = """
    RecordScreen #guide { height: 8; margin: 1 1 0 1; }
    RecordScreen #sites { width: 27; }
    RecordScreen #chest { width: 25; }
    RecordScreen #place { width: 1fr; max-width: 40; padding-top: 1; }
    RecordScreen Sweep { height: 1fr; margin: 1 1 0 1; }
    RecordScreen #setup, RecordScreen #meters { height: 1; padding: 0 1; }
    RecordScreen #advice { height: 2; padding: 0 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "start", "record", id="record.start"),
        Binding("space", "stop", "stop", id="record.stop"),
        Binding("down,right", "site(1)", "next site", id="record.next_site"),
        Binding("up,left", "site(-1)", "previous", show=False, id="record.previous_site"),
        Binding("enter", "open", "open", tooltip="open the last take", id="record.open"),
        Binding("x", "discard", "discard", tooltip="discard the last take", id="record.discard"),
        Binding("s", "setup", "setup", tooltip="set up the next takes", id="record.setup"),
        Binding("h", "headphones", "headphones", id="record.headphones"),
        Binding("d", "device", "device", id="record.device"),
    ]

    def __init__(
        self,
        services: Services,
        session: Session,
        open_input: Callable[[Workspace, str | None], Recorder] = open_input,
    ) -> None:
        super().__init__(services)
        self._session, self._open_input = session, open_input
        self._session_name = session.info.read().name or session.folder.name
        self._done = recorded_sites(session)
        self._site = guide.next_site(self._done) or SITES[0]
        self._recorder: Recorder | None = None
        self._capture: Capture | None = None
        self._last: Capture | None = None
        self._is_opening, self._starts_when_open = True, False
        self._peaks = deque([0.0], maxlen=round(_PEAK_HOLD_S / _FRAME_S))
        self._pulse, self._setup = Pulse(services), TakeSetup()
        self._note = ("", Colour.MUTED)
        self._shown: dict[str, Text] = {}
        self._opening = asyncio.Lock()
        self._headphones = Headphones(services)
        # Kept, not looked up: a device may open while the screen is being taken apart.
        self._sweep = Sweep(services.look)
        self._texts = {name: Static(id=name) for name in _TEXTS}

    def compose(self) -> ComposeResult:
        yield self._texts["heading"].add_class("heading")
        with Horizontal(id="guide"):
            yield from (self._texts[name] for name in ("sites", "chest", "place"))
        yield self._sweep
        yield from (self._texts[name] for name in ("setup", "meters", "advice"))
        yield KeyBar(self.services.look)

    def on_mount(self) -> None:
        self._open(None)
        self._follow_heart_rate()
        self.set_interval(_FRAME_S, self._tick)

    def on_unmount(self) -> None:
        if self._capture:
            self._finish_take()
            self.services.tell(self._note[0])
        self._close()

    def on_screen_suspend(self) -> None:
        self._headphones.turn_off()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self._capture:
            return action not in ("start", "site", "open", "discard", "device", "setup")
        if action == "start":
            return bool(self._recorder) or self._is_opening
        return bool(self._last) if action in ("open", "discard") else action != "stop"

    def action_start(self) -> None:
        if self._recorder is None:
            self._starts_when_open = not self._starts_when_open
            self._say_opening()
            return
        try:
            self._capture = Capture(
                self._recorder, self._session, self._site, tags=self._setup.tags
            )
        except HsaudioError as error:
            self._say(str(error), Colour.RED)
        else:
            self._pulse.count_from_now(self._recorder)
            self._say("Hold the chest piece still. Only beats that can be heard are counted.")

    def action_stop(self) -> None:
        self._finish_take()
        self._say(*self._note)

    def action_site(self, step: int) -> None:
        self._site = SITES[(SITES.index(self._site) + step) % len(SITES)]
        self._draw()

    async def action_setup(self) -> None:
        self.services.window.open(form := self._setup.form(self.services, self._recorder))
        await until_it_takes_keys(form)

    def action_open(self) -> None:
        assert self._last
        path = self._last.take.path
        try:
            paths = self._session.audio_paths()
            index = paths.index(path)
        except (OSError, ValueError):
            self._say(f"{path.name} is no longer there.", Colour.RED)
        else:
            self.services.window.open_recordings(paths, index)

    def action_discard(self) -> None:
        assert self._last
        last = self._last
        try:
            trash_take(self.services.workspace.library, self._session, last.take.path)
        except HsaudioError as error:
            self._say(str(error), Colour.RED)
        else:
            self._last, self._site = None, last.site or self._site
            self._done = recorded_sites(self._session)
            self._say(f"{last.take.path.name} is in the trash.")

    @work(exclusive=True, group="headphones")
    async def action_headphones(self) -> None:
        if recorder := self._recorder:
            key = self.services.key_names("record.headphones", "h")[0]
            note = await self._headphones.toggle(recorder, key)
            if recorder is not self._recorder or not self.is_current:  # it changed meanwhile
                self._headphones.turn_off()
            else:
                self._say(note, Colour.YELLOW)

    @work(exclusive=True, group="picker")
    async def action_device(self) -> None:
        # A device that is in use may be missing from the list.
        names = [self._recorder.opened.device] if self._recorder else []
        with suppress(HsaudioError):
            found = await asyncio.to_thread(current_devices, "input")
            names = [*dict.fromkeys([*names, *(device.full_name for device in found)])]
        if not names:
            self._open(None)  # which says why there are none
        elif not self._capture:
            picker = DevicePicker(self.services, names)
            if name := await self.services.window.ask(picker):
                self._open(name)

    @work
    async def _open(self, device: str | None) -> None:
        async with self._opening:
            self._close()
            self._is_opening = True
            self._say_opening()
            opening = asyncio.ensure_future(
                asyncio.to_thread(self._open_input, self.services.workspace, device)
            )
            try:
                self._recorder = await asyncio.shield(opening)
                recall_channels(self.services.workspace, self._recorder)
            except HsaudioError as error:
                self._say(str(error), Colour.RED)
            except asyncio.CancelledError:  # the screen was left meanwhile
                opening.add_done_callback(_close_unwanted)
                raise
            else:
                self._say("Place the chest piece, and start when the beats stand out.")
            starts, self._starts_when_open, self._is_opening = self._starts_when_open, False, False
            if starts and self._recorder:
                self.action_start()
            self.refresh_bindings()

    def _say_opening(self) -> None:
        then = " The take starts as soon as it is open." * self._starts_when_open
        self._say(f"Opening the device…{then}")

    def _close(self) -> None:
        self._headphones.turn_off()
        recorder, self._recorder = self._recorder, None
        if recorder:
            recorder.close()

    def _finish_take(self) -> None:
        capture, self._capture, self._pulse.tally = self._capture, None, None
        assert capture
        try:
            warnings = capture.finish()
        except HsaudioError as error:
            self._note = (str(error), Colour.RED)
            return
        take = capture.take
        self._last = capture
        self._done[self._site] += 1
        saved = f"Saved {take.path.name}, {take.duration_s:.1f} s"
        if capture.is_faulty:
            onward = self.services.key_names("record.next_site", "down")[0]
            then = f"Still at {self._site}, for another try; {onward} goes on"
        elif site := guide.next_site(self._done, self._site):
            self._site, then = site, f"Next: {site}"
        else:
            then = "All four sites are recorded"
        colour = Colour.YELLOW if warnings else Colour.GREEN
        self._note = (f"{'; '.join([saved, *warnings])}. {then}.", colour)

    @work
    async def _follow_heart_rate(self) -> None:
        while True:
            await asyncio.sleep(_RATE_EVERY_S)
            await self._pulse.look(self._recorder if self.is_current else None)

    def _tick(self) -> None:
        recorder = self._recorder
        self._peaks.append(recorder.take_peak() if recorder else 0.0)
        has_enough = bool(self._pulse.tally and self._pulse.tally.is_enough)
        if self._capture and (
            self._capture.take.finished or (has_enough and self._setup.stops_itself)
        ):
            self.action_stop()
        elif has_enough and self._note[1] is Colour.MUTED:  # a warning stays
            self._say("That is enough beats to analyse. More do no harm.", Colour.GREEN)
        elif recorder and recorder.gone and not self._capture:
            self._close()
            self.services.tell(f"{recorder.opened.device} has gone: pick a device.", "error")
            self._say(*self._note)
        if self._headphones.is_on and (problem := self.services.player.take_problem()):
            self.services.tell(problem, "warning")
            self._headphones.turn_off()
        if self.is_current:
            self._draw()

    def _say(self, note: str, colour: Colour = Colour.MUTED) -> None:
        self._note = (note, colour)
        self.refresh_bindings()
        self._draw()

    def _draw(self) -> None:
        look, recorder = self.services.look, self._recorder
        device = "no device"
        if recorder:
            self._sweep.show(*recorder.recent(), recording=self._capture is not None)
            device = f"{recorder.opened.device} · {recorder.opened.rate_hz / 1000:g} kHz"
        note, colour = self._note
        if recorder and recorder.silent and colour is Colour.MUTED:
            note, colour = f"{SILENCE_ADVICE.capitalize()}.", Colour.YELLOW
        setup = self._setup.summary(recorder, self.services.key_names("record.setup", "s")[0])
        parts = {
            "heading": Text.assemble(
                plain(f"Record into {self._session_name}   ", look),
                (plain(device, look), look.style(Colour.MUTED)),
            ),
            "sites": guide.site_list(self._site, self._done, look),
            "chest": guide.chest(self._site, look),
            "place": guide.place(self._site),
            "setup": Text.assemble((plain(setup, look), look.style(Colour.MUTED))),
            "meters": self._meters(),
            "advice": Text.assemble((plain(note, look), look.style(colour))),
        }
        for name, text in parts.items():
            if text != self._shown.get(name):
                self._texts[name].update(text, layout=False)
        self._shown = parts

    def _meters(self) -> Text:
        look, take = self.services.look, self._capture.take if self._capture else None
        lost = f"  {take.dropouts} lost" if take and take.dropouts else ""
        return Text.assemble(
            take_and_level(take, max(self._peaks), look),
            self._pulse.text(),
            (lost, look.style(Colour.RED, bold=True)),
            (f"  {look.pick('♪', '>')} live" * self._headphones.is_on, look.style(Colour.GREEN)),
        )


def _close_unwanted(opening: "asyncio.Future[Recorder]") -> None:
    if not (opening.cancelled() or opening.exception()):
        opening.result().close()
