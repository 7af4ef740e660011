"""A network with nothing but a loopback, for Ableton Link, which announces itself to all."""

import os
import socket
import subprocess
import sys
from functools import wraps

import pytest

from tests.support.command import ROOT, require

_MARK = "TUTTI_TEST_NAMESPACE"


def is_isolated():
    names = [name for _, name in socket.if_nameindex()]
    return _MARK in os.environ and names == ["lo"]


def in_namespace(*command):
    """Return a command line that runs `command` in a new network namespace."""
    unshare = ["unshare", "--net", *["--map-root-user"] * (os.getuid() != 0)]
    return [*unshare, "sh", "-c", f'ip link set lo up && {_MARK}=1 exec "$@"', "-", *command]


def isolated(test):
    """Run a test in a namespace of its own, by a second pytest."""

    @wraps(test)
    def run(**fixtures):
        if _MARK in os.environ:
            assert is_isolated()
            test(**fixtures)
            return
        require("unshare")
        require("ip")
        if subprocess.run(in_namespace("true"), capture_output=True).returncode:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("no namespace can be made")
        name = f"{test.__code__.co_filename}::{test.__name__}"
        command = in_namespace(sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", name)
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
        assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr

    return run
