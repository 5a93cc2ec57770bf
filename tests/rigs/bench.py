"""The bench without Textual: real commands, workers and files, and a window that only records."""

import asyncio
import time
from contextlib import asynccontextmanager

from textual.keys import key_to_character

from hsaudio.audio.player import Player
from hsaudio.render.look import Look
from hsaudio.tui.bench.commands.catalogue import COMMANDS, key_names, run_command
from hsaudio.tui.bench.state.bench import Bench
from hsaudio.tui.kit.services import Services
from hsaudio.workspace.workers.pool import WorkerPool
from hsaudio.workspace.workspace import Workspace

_COMMAND_OF = {
    spelling: name
    for name, command in COMMANDS.items()
    for key in command.keys.split(",")
    for spelling in (key, key_to_character(key))
}


class FakeWindow:
    """Shows nothing. `screens` are those that were opened, and `answer` closes the top one."""

    def __init__(self):
        self.screens, self.told, self.left_by = [], "", None
        self.can_go_back = False
        self._thens, self._steps = [], {}

    def open(self, screen, then=None):
        self.screens.append(screen)
        self._thens.append(then)

    def answer(self, value):
        self.screens.pop()
        if then := self._thens.pop():
            then(value)

    def lead(self, name, steps):
        if name not in self._steps or self._steps[name].done():
            self._steps[name] = asyncio.ensure_future(steps())

    async def ask(self, screen):
        answered = asyncio.Future()
        self.open(screen, answered.set_result)
        return await answered

    def back(self):
        self.left_by = "back"

    def quit(self):
        self.left_by = "quit"

    def notify(self, text, severity):
        self.told += f"{text}\n"

    def clear_messages(self):
        self.told = ""


class BenchUser:
    def __init__(self, bench):
        self.bench, self.window = bench, bench.services.window

    @property
    def document(self):
        return self.bench.document

    def press(self, *keys):
        for key in keys:
            run_command(self.bench, _COMMAND_OF[key])

    async def until(self, condition):
        deadline_s = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline_s, f"waited in vain:\n{self.window.told}"
            await asyncio.sleep(0.005)

    async def until_marked(self):
        await self.until(lambda: self.document and self.document.beat_table is not None)


@asynccontextmanager
async def open_bench(*paths, player=None):
    """Open the first recording on a time axis as wide as an 80-column terminal's."""
    workspace = Workspace()
    with WorkerPool(workspace.setup) as pool:
        services = Services(workspace, pool, player or Player(), Look.COLOUR, FakeWindow())
        services.first_paint.set()
        bench = Bench(services, paths, 0, key_names(services))
        bench.fit(74)
        bench.open_index(0)
        try:
            yield BenchUser(bench)
        finally:
            bench.close()
            services.player.close()
