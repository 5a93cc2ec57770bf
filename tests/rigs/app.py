"""The app under Textual's pilot, with real workers and a fake loudspeaker."""

import asyncio
import re
import time
from contextlib import asynccontextmanager

import pytest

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


class ListUser(Driver):
    """Waits after each key until the list has loaded."""

    async def press(self, *keys):
        for key in keys:
            await super().press(key)
            await self.settle()

    async def type(self, text):
        self.app.focused.value = text
        await self.settle()

    async def settle(self):
        await self.pilot.pause()
        await self.until(lambda: self._work_left <= {"measuring"})

    async def until_measured(self):
        await self.until(lambda: not self._work_left)

    @property
    def _work_left(self):
        return {worker.group for worker in self.app.workers if not worker.is_finished}

    @property
    def names(self):
        """The recordings on the screen, from the top."""
        lines = self.text.splitlines()[:-4]
        return [found[1] for line in lines if (found := re.search(r"(\w+)\.wav", line))]

    @property
    def row(self):
        return next(line for line in self.text.splitlines() if line[0] in "▸>")


async def go_to(app, label):
    """Move down a form to the line with this label."""
    while str(app.app.focused.parent.children[0].content).strip() != label:
        await app.press("down")


@asynccontextmanager
async def running_app(
    *paths,
    player=None,
    size=(80, 24),
    look=Look.COLOUR,
    plugins=(),
    channels=None,
    setup=None,
    **start,
):
    setup = setup or Setup(plugin_folders=tuple(plugins), channels=channels or Channels())
    with WorkerPool(setup) as pool:
        app = HsaudioApp(
            Workspace(setup), pool, look, Start(paths, **start), player=player or Player()
        )
        async with app.run_test(size=size) as pilot:
            await pilot.pause()
            yield Driver(app, pilot)


@pytest.fixture
def app_for(hsaudio, monkeypatch, speaker):
    """The app that a command line starts, under Textual's pilot in place of a terminal."""

    def start(words, player=speaker.player):
        apps = []

        def run_app(workspace, paths, _problems, *, device, **start):
            apps.append(running_app(*paths, player=player, setup=workspace.setup, **start))

        monkeypatch.setattr("hsaudio.cli.open.run_app", run_app)
        assert hsaudio(*words).code == 0
        return apps[0]

    return start
