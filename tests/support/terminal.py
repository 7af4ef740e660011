"""Drive the real prompt in a pseudo-terminal, and read its screen."""

import os
import sys
import time

import pytest

from .command import TUTTI

if sys.platform != "win32":
    import pexpect
    import pyte

PATIENCE = 30  # seconds; only a failing test waits this long
ENTER, ALT_ENTER, TAB, UP, RIGHT = "\r", "\x1b\r", "\t", "\x1b[A", "\x1b[C"
CTRL_C, CTRL_D, CTRL_R, CTRL_U = "\x03", "\x04", "\x12", "\x15"


class Terminal:
    def __init__(self, *words, command=TUTTI, rows=50, columns=110, **environment):
        if sys.platform == "win32":
            pytest.skip("Windows has no pseudo-terminals")
        self.screen = pyte.Screen(columns, rows)
        self.raw = ""
        self._stream = pyte.Stream(self.screen)
        self.child = pexpect.spawn(
            command,
            [str(word) for word in words],
            env=os.environ | {"TERM": "xterm-256color"} | environment,
            dimensions=(rows, columns),
            encoding="utf-8",
        )
        self.child.delaybeforesend = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.child.close(force=True)
        assert "internal error" not in self.raw and "Traceback" not in self.raw, self.text

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display).rstrip()

    @property
    def line(self):
        """The cursor's line."""
        return self.screen.display[self.screen.cursor.y].rstrip()

    def read(self, timeout=0.05):
        """Take in what the program has written; return false once it has ended."""
        try:
            data = self.child.read_nonblocking(1 << 16, timeout)
        except pexpect.TIMEOUT:
            return True
        except pexpect.EOF:
            return False
        self.raw += data
        self._stream.feed(data)
        return True

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert self.read() and time.monotonic() < deadline, self.text
        return self

    def see(self, text):
        return self.until(lambda: text in self.text)

    def ready(self, label="motif>"):
        return self.until(lambda: self.line == label)

    def type(self, keys):
        self.child.send(keys)
        return self

    def paste(self, text):
        return self.type(f"\x1b[200~{text}\x1b[201~")

    def enter(self, text, label="motif>"):
        """Type a line, and wait for the next empty prompt."""
        self.type(text).until(lambda: text in self.line)
        return self.type(ENTER).ready(label)

    def status(self):
        """Wait for the program to end, and return its exit status."""
        deadline = time.monotonic() + PATIENCE
        while self.read():
            assert time.monotonic() < deadline, self.text
        self.child.close()
        return self.child.exitstatus
