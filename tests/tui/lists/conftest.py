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
        await self.until(lambda: all(worker.is_finished for worker in self.app.workers))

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
