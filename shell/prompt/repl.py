"""Read, evaluate, play, and again."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from ...languages.common.source import Source
from ...synth.player.client.live import LivePlayer
from ..engine.engine import Engine
from ..engine.entry import Entry
from ..engine.outside import World
from ..store.history import HistoryFile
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
        output = player.output()
        sound = f"no sound: {output.advice}" if output.advice else f"output: {output.description}"
        console.notice(f"tutti (:help for help), {one_line(sound)}")
        _take_turns(engine, read, [partial(engine.run, entry) for entry in first])


def _take_turns(engine: Engine, read: Callable[[], str | Job], jobs: list[Job]) -> None:
    while True:
        evaluating = False
        try:
            job = jobs.pop(0) if jobs else read()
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
