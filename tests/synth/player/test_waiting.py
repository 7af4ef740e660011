"""How the timing thread waits, against stand-ins for the systems that are not here."""

import os
import sys
from queue import Empty
from types import SimpleNamespace

import pytest

from tutti.synth.player.worker import waiting


@pytest.mark.parametrize(
    ("platform", "overrun"),
    [("darwin", lambda asked: min(asked / 4, 0.005)), ("win32", lambda asked: asked and 0.0156)],
)
@pytest.mark.parametrize("spare", [0.001, 0.01, 0.025, 0.05])
def test_a_wait_that_overruns_still_ends_in_time(monkeypatch, platform, overrun, spare):
    passed = []

    def get(timeout):
        passed.append(timeout + overrun(timeout))
        raise Empty

    monkeypatch.setattr(waiting, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(waiting, "time", SimpleNamespace(sleep=passed.append))
    assert waiting.next_within(SimpleNamespace(get=get), spare) is None
    assert 0 < sum(passed) <= spare


@pytest.mark.skipif(sys.platform != "linux", reason="the calls are Linux's")
def test_a_priority_that_is_refused_is_no_error(monkeypatch):
    asked = []

    def refuse(*arguments):
        asked.append(arguments)
        raise PermissionError

    monkeypatch.setattr(os, "sched_setscheduler", refuse)
    monkeypatch.setattr(os, "setpriority", refuse)
    assert not waiting.raise_priority() and len(asked) >= 2
