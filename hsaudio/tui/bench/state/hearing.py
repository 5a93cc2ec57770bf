"""Which version is heard and how. These choices carry over from one recording to the next."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hsaudio.audio.playback.listening import Listening
from hsaudio.model.spans import Span
from hsaudio.plugin.kinds import Kind
from hsaudio.tui.bench.state.background import Background
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.document import Document
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.viewing.outline import Outline
from hsaudio.workspace.workspace import Workspace

_PREPARE_AFTER_S = 1.0  # someone who is paging through files does not need the other versions
_PREPARE_UP_TO_S = 300


class Hearing:
    """`wanted` becomes `heard` once it is computed. `other` is the one wanted before it."""

    def __init__(
        self, services: Services, background: Background, say: Callable[[str], None]
    ) -> None:
        self._services, self._background, self._say = services, background, say
        self._has_player = True
        kinds: tuple[Kind, ...] = ("denoiser", "canceller")
        self.methods = {kind: services.workspace.default_method(kind) for kind in kinds}
        self.last_method = self.methods["denoiser"]
        self.wanted = self.heard = ORIGINAL
        self.other = Version(self.last_method)
        self.listening = Listening()
        self.is_split = False
        self.has_ticks = False
        self.loop: Sequence[Span] = ()

    def open(self, document: Document) -> None:
        """Take up a newly opened recording."""
        self.heard, self.loop = ORIGINAL, ()
        self._services.player.select(document.recording, document.recording)
        self.listen(document, self.listening)
        self._update(document)

    def lend_player(self) -> None:
        """Leave the player to another screen: no version that is finished meanwhile cuts in."""
        self._has_player = False

    def take_player_back(self, document: Document | None) -> None:
        """Have the player play what is chosen here again."""
        self._has_player = True
        if document:
            self._switch_if_ready(document)
            self._services.player.loop(self.loop)
            self._services.player.listen(self.listening)

    def choose(self, document: Document, version: Version) -> None:
        """Switch at the same playhead: at once or, if it must be computed, as soon as it is."""
        if version != self.wanted:
            self.wanted, self.other = version, self.wanted
        if version.method:
            self.methods[version.method.kind] = self.last_method = version.method
        self._update(document)

    def toggle_split(self, document: Document) -> None:
        """Show the heard version alone, or above the other one."""
        self.is_split = not self.is_split
        self._update(document)

    def listen(self, document: Document, listening: Listening) -> None:
        """Change how the sound is heard."""
        sounds = document.marks.of("S1", "S2") if self.has_ticks else ()
        self.listening = replace(listening, ticks_s=tuple(mark.centre_s for mark in sounds))
        self._services.player.listen(self.listening)

    def set_loop(self, spans: Sequence[Span]) -> None:
        """Loop these spans; with none, play straight on."""
        self.loop = spans
        self._services.player.loop(spans)

    def marks_changed(self, document: Document) -> None:
        """Move the ticks, and compute anew the versions whose method asked for the marks."""
        self.listen(document, self.listening)
        document.stale.update(document.made_from_marks)
        if self.wanted in document.stale:
            self._update(document)

    def panels(self, document: Document, height: int) -> list[tuple[Version, Outline, int]]:
        """Return the versions to draw, top first, each with its share of a lane's height."""
        outlines = document.outlines
        other = self.other if self.other != self.heard else self.wanted
        if self.is_split and other in outlines and height > 1:
            upper, lower = sorted(
                (self.heard, other), key=lambda each: (each != ORIGINAL, str(each))
            )
            return [(upper, outlines[upper], height // 2), (lower, outlines[lower], height // 2)]
        return [(self.heard, outlines[self.heard], height)]

    def settings_in_words(self) -> list[str]:
        """Return what differs from plain playback, and the gain applied."""
        listening, gain_db = self.listening, self._services.player.gain_db
        level = f"gain {gain_db:+z.1f} dB" if self.heard != ORIGINAL else ""
        words = [
            level if listening.level_match else "unmatched",
            "loop" * bool(self.loop),
            f"{listening.speed:g}×" * (listening.speed != 1),
            "raised" * listening.shift_up,
            listening.filter * (listening.filter != "none"),
            "ticks" * self.has_ticks,
        ]
        return [word for word in words if word]

    async def connect(self) -> bool:
        """Find a way for the sound; say once why there is none."""
        was_known = self._services.sound_problem is not None
        is_connected = await self._services.connect_sound()
        problem = self._services.take_sound_problem()
        if problem and not was_known:
            self._say(problem)
        return is_connected

    async def prepare(self, document: Document) -> None:
        """Compute the usual versions ahead of need, so that the first switch is instant too."""
        if document.recording.duration_s <= _PREPARE_UP_TO_S:
            await asyncio.sleep(_PREPARE_AFTER_S)
            for method in list(self.methods.values()):
                await self.compute(document, Version(method), shown=False)

    async def compute(self, document: Document, version: Version, *, shown: bool = True) -> bool:
        """Put a version among the document's outlines, and say whether it is there."""
        if version.method and (version not in document.outlines or version in document.stale):
            document.stale.discard(version)
            scope = document.scope
            task = self._services.pool.task(Workspace.process_cached, scope, version.method)
            if result := await self._background.outcome(document, task, shown=shown):
                sound = version.sound(document.recording, result.value)
                document.outlines[version] = await asyncio.to_thread(Outline, sound)
                document.version_warnings[version] = result.warnings
                if result.used_marks:
                    document.made_from_marks.add(version)
                    if scope != document.scope:  # they changed meanwhile
                        self.marks_changed(document)
        return version in document.outlines

    def _update(self, document: Document) -> None:
        self._switch_if_ready(document)
        for version in (self.wanted, self.other) if self.is_split else (self.wanted,):
            if version not in document.outlines or version in document.stale:
                self._background.keep_up(str(version), partial(self._fetch, document, version))

    async def _fetch(self, document: Document, version: Version) -> None:
        if not await self.compute(document, version) and version == self.wanted:
            self.wanted = self.heard
        self._switch_if_ready(document)

    def _switch_if_ready(self, document: Document) -> None:
        if self.wanted in document.outlines and self._has_player:
            self.heard = self.wanted
            self._background.warn_once(document, document.version_warnings.get(self.heard, ()))
            self._services.player.select(
                document.outlines[self.heard].recording, document.recording
            )
        # Every setting that was tried would otherwise stay in memory.
        kept = {ORIGINAL, self.heard, self.wanted, self.other, *map(Version, self.methods.values())}
        for version in document.outlines.keys() - kept:
            del document.outlines[version]
