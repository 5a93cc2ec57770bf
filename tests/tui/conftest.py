from functools import partial

import pytest

from tests.rigs.app import running_app


@pytest.fixture
def launch(speaker):
    """`async with launch(*paths) as app`: a Driver, playing on the `speaker` fixture."""
    return partial(running_app, player=speaker.player)
