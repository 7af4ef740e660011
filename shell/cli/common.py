"""Make the engine that a verb works with."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import suppress

from ...synth.audio import Studio
from ...synth.files import user_path
from ...synth.player.api import Player, SilentPlayer
from ..commands.table import Table
from ..engine.engine import Engine
from ..engine.entry import Entry
from ..engine.outside import World
from ..engine.workbench import Bench
from ..terminal.console import Console, printable
from ..terminal.stdin import PipedLines


def studio(options: Namespace) -> Studio:
    return Studio(user_path(options.soundfont) if options.soundfont else None, options.dry)


def line_reader(console: Console, stdin: PipedLines) -> Callable[[str], str | None]:
    def read_line(prompt: str) -> str | None:
        if prompt and sys.stdin and sys.stdin.isatty():
            with suppress(OSError):
                console.err.write(printable(prompt))
                console.err.flush()
        return stdin.take()

    return read_line


def open_bench(
    options: Namespace,
    console: Console,
    open_player: Callable[[], Player] = SilentPlayer,
    lines: PipedLines | None = None,
) -> Bench:
    world = World(console, line_reader(console, lines or PipedLines()))
    engine = Engine(world, Table(), open_player, seed=options.seed, studio=studio(options))
    for entry in channel_entries(options) if lines is None else ():
        engine.run(entry)
    return Bench(engine, two_staves=getattr(options, "two_staves", False))


def channel_entries(options: Namespace) -> list[Entry]:
    """Return what `--channel` stands for. A shell runs it after any journal that it resumes."""
    return [Entry.of(f":route * {options.channel}")] if options.channel else []
