"""The app under Textual's pilot, with real workers and a fake loudspeaker."""

import asyncio
import time
from contextlib import asynccontextmanager

from hsaudio.audio.player import Player
from hsaudio.formats.audio import Channels
from hsaudio.render.look import Look
from hsaudio.tui.app import HsaudioApp, Start
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Setup, Workspace


class Driver:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def bench(self):
        return getattr(self.app.screen, "bench", None)

    @property
    def document(self):
        return self.bench and self.bench.document

    @property
    def text(self):
        """All that is on the screen."""
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    @property
    def told(self):
        return "\n".join(note.message for note in self.app._notifications)

    async def press(self, *keys):
        await self.pilot.press(*keys)
        await self.pilot.pause()

    async def until(self, condition):
        deadline_s = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline_s, f"waited in vain:\n{self.text}\n{self.told}"
            await asyncio.sleep(0.02)
        await self.pilot.pause()

    async def until_marked(self):
        await self.until(lambda: self.document and self.document.beat_table is not None)


@asynccontextmanager
async def running_app(
    *paths, player=None, size=(80, 24), look=Look.COLOUR, plugins=(), channels=None, **start
):
    setup = Setup(plugin_folders=tuple(plugins), channels=channels or Channels())
    with WorkerPool(setup) as pool:
        app = HsaudioApp(
            Workspace(setup), pool, look, Start(paths, **start), player=player or Player()
        )
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            yield Driver(app, pilot)
