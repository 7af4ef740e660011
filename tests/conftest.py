"""Fixtures for every test: a private home and folder, and the `tutti` command."""

import os
import signal
import sys
from random import Random

import pytest
from hypothesis import HealthCheck, settings

from tests.support.command import Tutti
from tests.support.jack import jack, probe

__all__ = ["jack", "probe"]

collect_ignore = ["platforms"]  # `make test-platforms` names each file, on its platform
if sys.platform == "win32":  # which has no limits of memory, and no groups of processes
    collect_ignore += ["test_limits.py", "synth/player/test_silence.py"]

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

# A run in the background or under `nohup` ignores these, and so would the shells that it starts.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Give one worker all the tests that start a JACK server.

    JACK names a client's socket after the client alone. Namesakes that join two servers at once
    take each other's notifications, and are refused or left mute.
    """
    for item in items:
        if "jack" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("jack"))


@pytest.fixture(autouse=True)
def private_home(tmp_path, tmp_path_factory, monkeypatch):
    """Work in an empty folder, away from the user's settings, journal, history and browser."""
    home = tmp_path_factory.mktemp("home")
    for name in [name for name in os.environ if name.startswith("XDG_")]:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    monkeypatch.setenv("XDG_DATA_HOME", str(home / "data"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    # Windows is asked for its folders, and does not go by the home.
    for name in ("APPDATA", "LOCAL_APPDATA"):
        monkeypatch.setenv(f"WIN_PD_OVERRIDE_{name}", str(home / "data"))
    monkeypatch.setenv("BROWSER", "true")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
    return home


@pytest.fixture(autouse=True)
def repeatable_chance(monkeypatch):
    """Let shells with no seed differ from one another, but not from run to run."""
    monkeypatch.setattr("tutti.shell.engine.host.urandom", Random(0).randbytes)


@pytest.fixture
def tutti():
    return Tutti()
