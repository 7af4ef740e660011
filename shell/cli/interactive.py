"""`tutti` with no verb: the shell, at a terminal or on a pipe."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, suppress
from functools import partial
from itertools import chain

from ...languages.common.errors import Quit
from ..engine.engine import Shell
from ..engine.entry import Entry, load_entry
from ..engine.output import open_player, start_player
from ..prompt.watch import watch_in_background
from ..store.journal import Journal, resume
from ..terminal.console import Console
from ..terminal.stdin import STDIN, PipedLines
from .common import make_shell, soundfont
from .exit_status import DONE, ERROR


def shell(options: Namespace, console: Console) -> int:
    lines = PipedLines()
    hire = partial(open_player, console, options.port, soundfont(options))
    engine = make_shell(options, console, hire, lines)
    with closing(engine.band), ExitStack() as stack:
        at_terminal = sys.stdin is not None and sys.stdin.isatty()
        if at_terminal:
            # Started first, so that it finds its output while prompt_toolkit is imported.
            player = engine.band.hired = start_player(console, options.port, soundfont(options))
        elif options.port:
            engine.band.hired = hire()
        if options.resume:
            resume(engine)
        engine.home = options.lang or engine.home
        stack.enter_context(closing(Journal(engine)))
        loads = list(map(load_entry, options.files))
        if not at_terminal:
            return _run_pipe(engine, loads, lines)
        from ..prompt.repl import converse

        with suppress(Quit):
            converse(engine, player, loads)
        return DONE


def _run_pipe(shell: Shell, loads: list[Entry], lines: PipedLines) -> int:
    failures = 0
    with watch_in_background(shell):
        for entry in chain(loads, _arrivals(shell, lines)):
            try:
                failures += not shell.attempt(partial(shell.run, entry))
            except Quit:
                if (
                    entry.source.code.strip() == ":quit"
                ):  # a program's own end lets its music finish
                    shell.band.stop()
                break
    failures += not shell.attempt(shell.band.finish)
    return ERROR if failures else DONE


def _arrivals(shell: Shell, lines: PipedLines) -> Iterator[Entry]:
    """Yield the piped entries, idling between them."""
    entries = shell.entries(lines, STDIN)
    while True:
        with shell.idle():
            lines.peek(wait=True)
        if (entry := next(entries, None)) is None:
            return
        yield entry
