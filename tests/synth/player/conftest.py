"""Fixtures for the player's tests."""

import io

import psutil
import pytest

from tests.support.jack import jack, probe, wait_for
from tutti.shell import Session

__all__ = ["jack", "probe"]


@pytest.fixture
def notices():
    return io.StringIO()


@pytest.fixture
def session(probe, notices):
    with Session(port="probe", out=io.StringIO(), err=notices) as opened:
        yield opened
    assert "internal error" not in notices.getvalue()


@pytest.fixture
def player_of():
    """Find the player process of a shell; by default, of this process."""

    def find(pid=None):
        def players():
            children = psutil.Process(pid).children()
            alive = (child for child in children if child.status() != psutil.STATUS_ZOMBIE)
            return [child for child in alive if "player.process" in " ".join(child.cmdline())]

        (player,) = wait_for(players, "a player process")
        return player

    return find
