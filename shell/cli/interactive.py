"""`tutti` with no verb: the shell, at a terminal or on a pipe."""

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing, nullcontext, suppress
from functools import cache, partial
from itertools import chain

from ...languages.common.errors import Quit
from ..engine.engine import Engine
from ..engine.entry import Entry, load_entry
from ..engine.output import open_player, start_player
from ..exit_status import DONE, ERROR
from ..prompt.front import ShellFront
from ..store.journal import Journal, resume
from ..terminal.console import Console
from ..terminal.stdin import STDIN, PipedLines
from .common import channel_entries, line_reader, open_bench, studio


def shell(options: Namespace, console: Console) -> int:
    lines = PipedLines()
    at_terminal = sys.stdin is not None and sys.stdin.isatty()
    opener = start_player if at_terminal else open_player
    player = cache(partial(opener, console, options.port, studio(options)))
    engine = open_bench(options, console, player, lines).engine
    with closing(engine), ExitStack() as stack:
        # At a terminal it is started first, and finds its output while prompt_toolkit is imported.
        if at_terminal or options.port:
            engine.playback.open()
        if options.resume:
            resume(engine)
        engine.set_home(options.lang or engine.home)
        stack.enter_context(closing(Journal(engine)))
        loads = [*channel_entries(options), *map(load_entry, options.files)]
        if not at_terminal:
            return _run_pipe(engine, loads, lines)
        from ..prompt.repl import converse

        with suppress(Quit):
            converse(engine, player(), loads, line_reader(console, lines))
        return DONE


def _run_pipe(engine: Engine, loads: list[Entry], lines: PipedLines) -> int:
    failures = 0
    with closing(ShellFront(engine)):
        for entry in chain(loads, _arrivals(engine, lines)):
            try:
                failures += not engine.attempt(partial(engine.run, entry))
            except Quit:
                # A program's own end lets its music finish.
                if re.fullmatch(r"\s*:\w+\s*", entry.source.code):
                    engine.loops.stop()
                break
    failures += not engine.attempt(engine.playback.finish)
    return ERROR if failures else DONE


def _arrivals(engine: Engine, lines: PipedLines) -> Iterator[Entry]:
    """Yield the piped entries, idling between them."""
    entries = engine.entries(lines, STDIN)
    while True:
        waits = lines.peek(wait=False) is None
        with engine.playback.idle() if waits else nullcontext(), engine.front.idle():
            lines.peek(wait=True)
        if (entry := next(entries, None)) is None:
            return
        yield entry
