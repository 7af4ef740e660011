"""Read, evaluate, play, and again."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial

from ...languages.common.source import Source
from ...synth.player.client.live import LivePlayer
from ..engine.engine import Engine
from ..engine.entry import Entry
from ..engine.outside import World
from ..store.history import HistoryFile
from ..store.settings import is_first
from ..terminal.console import one_line
from .front import Job, ShellFront


def converse(
    engine: Engine, player: LivePlayer, first: list[Entry], reader: Callable[[str], str | None]
) -> None:
    """Run the `first` entries, then the user's, until Ctrl-D or `Quit`."""
    console = engine.host.console
    history = HistoryFile(console)
    read: Callable[[], str | Job]
    with ExitStack() as stack:
        if console.plain or not console.out.isatty():
            from .plain import read_plainly

            stack.enter_context(closing(ShellFront(engine)))
            read = partial(read_plainly, engine, history, reader)
        else:
            from .editor import Editor, typing_ahead

            editor = stack.enter_context(closing(Editor(engine, player, history)))
            read = editor.read
            stack.enter_context(engine.host.facing(World(console, editor.read_line)))
            stack.enter_context(typing_ahead())
        stack.enter_context(_silent_when_suspended(engine))
        output = player.output()
        sound = f"no sound: {output.advice}" if output.advice else f"output: {output.description}"
        console.notice(f"tutti (:help for help), {one_line(sound)}")
        if output.is_guess and is_first("took a port"):
            console.notice("if you hear nothing, `:port builtin` plays on this computer")
        _take_turns(engine, read, [partial(engine.run, entry) for entry in first])


@contextmanager
def _silent_when_suspended(engine: Engine) -> Iterator[None]:
    """The player is out of the terminal's reach, and would play on after Ctrl-Z."""
    if sys.platform == "win32":
        yield
        return

    def suspend(number: int, frame: object) -> None:
        with engine.playback.paused():
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
            signal.signal(number, suspend)

    before = signal.signal(signal.SIGTSTP, suspend)
    try:
        yield
    finally:
        signal.signal(signal.SIGTSTP, before)


def _take_turns(engine: Engine, read: Callable[[], str | Job], jobs: list[Job]) -> None:
    while True:
        evaluating = False
        try:
            if jobs:
                job: str | Job = jobs.pop(0)
            else:
                with engine.playback.idle():
                    job = read()
            if isinstance(job, str):
                job = partial(_run_typed, engine, job)
            evaluating = True
            engine.attempt(job)
        except EOFError:
            return
        except KeyboardInterrupt:
            jobs.append(
                partial(engine.host.console.notice, "interrupted") if evaluating else engine.hush
            )


def _run_typed(engine: Engine, text: str) -> None:
    engine.playback.cut_in()
    engine.run_text(Source(text))
