"""Fixtures for tests that play to a real port."""

import io

import pytest

from tutti.shell import Session


@pytest.fixture
def notices():
    return io.StringIO()


@pytest.fixture
def session(probe, notices):
    with Session(port="probe", out=io.StringIO(), err=notices) as opened:
        yield opened
    assert "internal error" not in notices.getvalue()
