"""Hearing rows of a list without opening them."""

import asyncio
from collections.abc import Callable
from pathlib import Path

from hsaudio.audio.playback.listening import Listening
from hsaudio.model import HsaudioError
from hsaudio.tui.kit.services import Services

_STEP_S = 0.2


class RowPlayer:
    """Plays one recording as it is, from its start. `changed` follows each step of the way."""

    def __init__(self, services: Services, changed: Callable[[], None]) -> None:
        self._services, self._changed = services, changed
        self._playing: asyncio.Task[None] | None = None
        self.path: Path | None = None
        self.position_s = 0.0

    def play(self, path: Path) -> None:
        """Play a recording, in place of any other."""
        self.stop()
        self.path, self.position_s = path, 0.0
        self._playing = asyncio.create_task(self._play(path))

    def stop(self) -> None:
        """Fall silent."""
        if self._playing:
            self._playing.cancel()
            self._services.player.pause()
        self._playing = self.path = None

    async def _play(self, path: Path) -> None:
        services, player = self._services, self._services.player
        try:
            recording = await asyncio.to_thread(services.workspace.load, path)
        except HsaudioError as error:
            services.tell(error, "error")
        else:
            if await services.connect_sound():
                player.select(recording, recording)
                player.listen(Listening())
                player.loop(())
                player.play(0)
            while player.playing:
                self.position_s = player.position_s
                self._changed()
                await asyncio.sleep(_STEP_S)
            if problem := services.take_sound_problem():
                services.tell(problem, "warning")
        self._playing = self.path = None
        self._changed()
