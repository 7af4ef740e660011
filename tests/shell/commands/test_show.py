"""`:show`, with a stand-in for the browser."""

import os
import sys
import tempfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the system has its own browser")


@pytest.fixture(autouse=True)
def pages(monkeypatch):
    folder = Path("pages").resolve()
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    return folder


def test_the_browser_is_given_the_page(tutti, pages, monkeypatch, capfd):
    os.mkfifo("asked")
    Path("browser").write_text('#!/bin/sh\necho noise >&2\necho "$1" > asked\n')
    Path("browser").chmod(0o755)
    monkeypatch.setenv("BROWSER", "./browser")
    # It is still running when the command ends, as a real one is.
    said = tutti.script("rise = {c e g}", ":show rise").ok().err
    (page,) = pages.glob("*/score.html")
    assert Path("asked").read_text() == page.as_uri() + "\n"
    assert f"opened {page}" in said and "<title>rise</title>" in page.read_text()
    assert capfd.readouterr() == ("", "")


def test_without_a_browser_the_file_is_named(tutti, pages, monkeypatch):
    monkeypatch.delenv("BROWSER")
    said = tutti.script(":show c").ok().err
    (page,) = pages.glob("*/score.html")
    assert f"found no browser; the page is {page}" in said


def test_a_refusal_leaves_nothing_behind(tutti, pages):
    tutti.script(":show c --two-staves").refused("needs four voices")
    assert not list(pages.iterdir())
