"""Read, evaluate, play, and again."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from ...languages.common.source import Source
from ...synth.player.client.live import LivePlayer
from ..engine.engine import Shell
from ..engine.entry import Entry, Memory
from ..store.history import HistoryFile
from ..terminal.console import one_line
from .watch import Watcher, reload_saved, watch_in_background

Job = Callable[[], None]


def converse(shell: Shell, player: LivePlayer, first: list[Entry]) -> None:
    """Run the `first` entries, then the user's, until Ctrl-D or `Quit`."""
    console = shell.console
    history = HistoryFile(console)
    read: Callable[[], str | Job]
    with ExitStack() as stack:
        if console.plain or not console.out.isatty():
            from .plain import read_plainly

            stack.enter_context(watch_in_background(shell))
            read = partial(read_plainly, shell, history)
        else:
            from .editor import Editor, typing_ahead

            editor = Editor(shell, player, history)
            read, shell.host.reader = editor.read, editor.read_line
            watcher = Watcher(lambda name: editor.schedule(partial(reload_saved, shell, name)))
            shell.watch = stack.enter_context(closing(watcher)).watch
            stack.enter_context(typing_ahead())
        output = player.output()
        sound = f"no sound: {output.advice}" if output.advice else f"output: {output.description}"
        console.notice(f"tutti (:help for help), {one_line(sound)}")
        _take_turns(shell, read, [partial(shell.run, entry) for entry in first])


def _take_turns(shell: Shell, read: Callable[[], str | Job], jobs: list[Job]) -> None:
    while True:
        evaluating = False
        try:
            job = jobs.pop(0) if jobs else read()
            if isinstance(job, str):
                job = partial(_run_typed, shell, job)
            evaluating = True
            shell.attempt(job)
        except EOFError:
            return
        except KeyboardInterrupt:
            jobs.append(
                partial(shell.console.notice, "interrupted")
                if evaluating
                else partial(_hush, shell)
            )


def _run_typed(shell: Shell, text: str) -> None:
    shell.band.replace_next = True
    shell.run_text(Source(text))


def _hush(shell: Shell) -> None:
    if shell.band.loops:  # then the journal has to know
        shell.run(Entry(Source(":stop"), Memory()))
    else:
        shell.band.stop()
