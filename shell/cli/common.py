"""Make the shell that a verb works with."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...synth.files import user_path
from ...synth.player.api import Player, SilentPlayer
from ..engine.engine import Shell
from ..terminal.console import Console, printable
from ..terminal.stdin import PipedLines


def soundfont(options: Namespace) -> Path | None:
    return user_path(options.soundfont) if options.soundfont else None


def make_shell(
    options: Namespace,
    console: Console,
    hire: Callable[[], Player] = SilentPlayer,
    lines: PipedLines | None = None,
) -> Shell:
    stdin = lines or PipedLines()

    def read_line(prompt: str) -> str | None:
        if prompt and sys.stdin and sys.stdin.isatty():
            with suppress(OSError):
                console.err.write(printable(prompt))
                console.err.flush()
        return stdin.take()

    return Shell(console, hire, read_line, seed=options.seed, soundfont=soundfont(options))
