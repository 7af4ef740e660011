"""Fixtures for the player's tests."""

import io

import pytest

from tests.support.jack import jack, probe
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
