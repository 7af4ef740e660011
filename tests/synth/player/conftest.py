"""A live player on a real port, without the shell."""

from contextlib import closing

import pytest

from tutti.synth.audio import Studio
from tutti.synth.player.client.live import LivePlayer


@pytest.fixture
def said():
    return []


@pytest.fixture
def player(probe, said):
    with closing(LivePlayer(said.append, port="probe", remembered=None, studio=Studio())) as live:
        live.output()
        yield live
