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
from hsaudio.workspace.listening.level_change import between_beats_db
from hsaudio.workspace.listening.mixing import Mixing
from hsaudio.workspace.listening.rendering import render
from hsaudio.workspace.listening.versions import ORIGINAL, Version
from hsaudio.workspace.viewing.outline import Outline

_PREPARE_AFTER_S = 1.0  # someone who is paging through files does not need the other versions
_PREPARE_UP_TO_S = 300


class Hearing:
    """`wanted` becomes `heard` once it is computed. `other` is the one wanted before it.

    `last_changed` is the last version that was not the original, whose difference can be heard.
    `between_beats` says in words what the heard one did to the level there.
    """

    def __init__(
        self, services: Services, background: Background, say: Callable[[str], None]
    ) -> None:
        self._services, self._background, self._say = services, background, say
        self._has_player = True
        kinds: tuple[Kind, ...] = ("denoiser", "canceller")
        self.methods = {kind: services.workspace.default_method(kind) for kind in kinds}
        self.last_method = self.methods["denoiser"]
        self.wanted = self.heard = ORIGINAL
        self.other = (
            Version(versus=services.versus) if services.versus else Version(self.last_method)
        )
        self.last_changed = self.other
        self.between_beats = ""
        self.listening = Listening()
        self.mixing = Mixing()
        self.is_split = False
        self.has_ticks = False
        self.loop: Sequence[Span] = ()

    def open(self, document: Document) -> None:
        """Take up a newly opened recording."""
        self.heard, self.loop, self.between_beats = ORIGINAL, (), ""
        if self.wanted.versus and not self.wanted.exists_for(document.path):
            self._say(self.wanted.versus.lack(document.path))
            self.wanted, self.other = ORIGINAL, self.wanted
        self._services.player.select(document.recording, document.recording)
        self.remix(document)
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
        if version.versus and not version.exists_for(document.path):
            self._say(version.versus.lack(document.path))
            return
        if version != self.wanted:
            self.other = self.wanted
        self.adjust(document, version)

    def adjust(self, document: Document, version: Version) -> None:
        """Switch as `choose` does, but keep the other version of the pair."""
        self.wanted = version
        if version != ORIGINAL:
            self.last_changed = version
        if version.method:
            self.methods[version.method.kind] = self.last_method = version.method
        if version == self.heard:
            self._describe(document)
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

    def remix(self, document: Document) -> None:
        """Have the player play the heard version, as the mixer now has it."""
        self.mixing.follow(document.marks, document.assessment)
        if self._has_player and self.heard in document.outlines:
            made = document.renderings.get(self.heard)
            self._services.player.select(
                document.outlines[self.heard].recording,
                document.recording,
                within=made.value.covered if made else None,
                mix=self.mixing.mix,
            )

    def set_loop(self, spans: Sequence[Span]) -> None:
        """Loop these spans; with none, play straight on."""
        self.loop = spans
        self._services.player.loop(spans)

    def marks_changed(self, document: Document) -> None:
        """Move the ticks and the mix, and compute anew the versions that asked for the marks."""
        self.remix(document)
        self.listen(document, self.listening)
        self._measure(document)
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
            *listening.in_words(),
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
            for version in self._usual(document):
                await self.compute(document, version, shown=False)

    async def compute(self, document: Document, version: Version, *, shown: bool = True) -> bool:
        """Put a version among the document's outlines, and say whether it is there."""
        if _is_due(document, version):
            document.stale.discard(version)
            scope, method = document.scope, version.method
            task = self._services.pool.task(render, scope, version)
            task.subject = f"{method.kind} {method.name}" if method else "lining up"
            if result := await self._background.outcome(document, task, shown=shown):
                outline = await asyncio.to_thread(Outline, result.value.sound, document.recording)
                document.outlines[version], document.renderings[version] = outline, result
                if result.used_marks:
                    document.made_from_marks.add(version)
                    if scope != document.scope:  # they changed meanwhile
                        self.marks_changed(document)
        return version in document.outlines

    def _usual(self, document: Document) -> list[Version]:
        """Return the versions that are one key away."""
        versus = self._services.versus
        versions = [Version(versus=versus)] * bool(versus) + [*map(Version, self.methods.values())]
        return [version for version in versions if version.exists_for(document.path)]

    def _update(self, document: Document) -> None:
        self._switch_if_ready(document)
        for version in (self.wanted, self.other) if self.is_split else (self.wanted,):
            if _is_due(document, version):
                self._background.keep_up(version, partial(self._fetch, document, version))

    async def _fetch(self, document: Document, version: Version) -> None:
        if not await self.compute(document, version) and version == self.wanted:
            self.wanted = self.heard
        self._switch_if_ready(document)

    def _switch_if_ready(self, document: Document) -> None:
        if self.wanted in document.outlines and self._has_player:
            is_switch, self.heard = self.heard != self.wanted, self.wanted
            made = document.renderings.get(self.heard)
            self.remix(document)
            self._measure(document)
            self._background.warn_once(document, made.warnings if made else ())
            if is_switch:
                self._describe(document)
        # Every setting that was tried would otherwise stay in memory.
        kept = {ORIGINAL, self.heard, self.wanted, self.other, *self._usual(document)}
        for version in document.outlines.keys() - kept:
            del document.outlines[version]
            document.renderings.pop(version, None)

    def _describe(self, document: Document) -> None:
        made = document.renderings.get(self.heard)
        figure = self.between_beats and f"{self.heard}: {self.between_beats}"
        if made and (remark := made.value.remark or figure):
            self._say(remark)

    def _measure(self, document: Document) -> None:
        made, change_db = document.renderings.get(self.heard), None
        if made and made.value.is_comparable:
            change_db = between_beats_db(document.recording, made.value.sound, document.marks)
        self.between_beats = "" if change_db is None else f"{change_db:+z.1f} dB between the beats"


def _is_due(document: Document, version: Version) -> bool:
    is_current = version in document.outlines and version not in document.stale
    return not is_current and version.exists_for(document.path)
