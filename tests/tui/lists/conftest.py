from contextlib import asynccontextmanager

import pytest

from hsaudio.workspace.workspace import Workspace
from tests.rigs.app import ListUser, running_app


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
