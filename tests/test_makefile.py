"""`make run`, on machines with other Pythons. They are stand-ins, which install nothing."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.command import ROOT, require

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no make")

PYTHON = """#!/bin/sh
case "$*" in
    *version_info*) [ {minor} -ge 11 ] ;;
    *ensurepip*) [ "{fault}" != venv ] ;;
    "-m venv "*) mkdir -p "$3/bin"; touch "$3/pyvenv.cfg" "$3/bin/pip"; cp "$0" "$3/bin/python" ;;
    "-m pip "*--prefer-binary*) [ ! -e offline ] || exit 1
        printf '#!/bin/sh\\necho tutti on 3.{minor}' > "${{0%/*}}/tutti"
        chmod +x "${{0%/*}}/tutti" ;;
esac
"""


@pytest.fixture(autouse=True)
def clone():
    require("make")
    shutil.copy(ROOT / "Makefile", ".")
    Path("setup.cfg").touch()
    Path("bin").mkdir()
    for tool in ("make", "mkdir", "touch", "cp", "rm", "chmod"):
        Path("bin", tool).symlink_to(shutil.which(tool))


def python(path, minor, fault=""):
    Path(path).write_text(PYTHON.format(minor=minor, fault=fault))
    Path(path).chmod(0o755)


def make_run(*words):
    environment = {"PATH": str(Path("bin").resolve())}
    done = subprocess.run(["make", "run", *words], env=environment, capture_output=True, text=True)
    return done.stdout.splitlines()[-1] if done.returncode == 0 else done.stderr


@pytest.mark.parametrize("minor", [11, 13, 14, 21])
def test_any_python_from_3_11_on_is_found(minor):
    python("bin/python3", 9)
    python("bin/python3.10", 10)
    python(f"bin/python3.{minor}", minor)
    assert make_run() == f"tutti on 3.{minor}"
    Path("offline").touch()
    assert make_run() == f"tutti on 3.{minor}"


def test_with_none_it_says_what_to_install_and_leaves_nothing():
    python("bin/python3", 9)
    assert "needs Python 3.11 or later. Install it" in make_run()
    assert "python3 is not that" in make_run("PYTHON=python3")
    python("bin/python3.12", 12, "venv")
    assert "install python3.12-venv" in make_run()
    assert not Path(".venv").exists()


def test_a_failed_install_leaves_nothing_unless_there_was_something_that_worked():
    python("bin/python3", 13)
    Path("offline").touch()
    assert "Error" in make_run() and not Path(".venv").exists()
    Path("offline").unlink()
    assert make_run() == "tutti on 3.13"
    Path("offline").touch()
    Path(".venv/installed").unlink()
    assert "Error" in make_run() and Path(".venv/bin/tutti").exists()


def test_an_environment_that_is_too_old_or_has_lost_its_python_is_replaced():
    python("bin/python3", 12)
    make_run()
    python(".venv/bin/python", 9)
    python("bin/python3", 13)
    assert make_run() == "tutti on 3.13"
    Path(".venv/bin/python").unlink()
    python("bin/python3", 14)
    assert make_run() == "tutti on 3.14"
