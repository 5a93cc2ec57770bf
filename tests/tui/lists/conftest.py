import re
from contextlib import asynccontextmanager

import pytest

from hsaudio.workspace.workspace import Workspace
from tests.rigs.app import Driver, running_app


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


@pytest.fixture
def library():
    return Workspace().library


@pytest.fixture
def browse():
    @asynccontextmanager
    async def browse(*paths, **options):
        async with running_app(*paths, **options) as driver:
            await (user := ListUser(driver.app, driver.pilot)).settle()
            yield user

    return browse
