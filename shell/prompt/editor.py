"""The line editor, on prompt_toolkit."""

import asyncio
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.application import run_in_terminal
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import History
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import create_output

from ...synth.player.client.live import LivePlayer
from ..engine.engine import Engine
from ..store.history import HistoryFile
from ..terminal.console import printable
from .classifier import Reading
from .colours import STYLE, EntryLexer
from .completion import ShellCompleter
from .front import Job, ShellFront
from .layout import lay_out
from .toolbar import Toolbar

REFRESH_SECONDS = 0.08


class _History(History):
    def __init__(self, file: HistoryFile) -> None:
        super().__init__()
        self._file = file

    def load_history_strings(self) -> Iterable[str]:
        return reversed(self._file.read())

    def store_string(self, string: str) -> None:
        self._file.add(string)


class _Woken(Exception):
    """Another thread has work for the prompt's thread."""


@contextmanager
def typing_ahead() -> Iterator[None]:
    """Keep what is typed during an evaluation for the next prompt, unechoed."""
    if sys.platform == "win32":
        yield
        return
    import termios
    import tty

    modes = termios.tcgetattr(sys.stdin)
    tty.setcbreak(sys.stdin, termios.TCSANOW)
    try:
        yield
    finally:
        with suppress(termios.error):  # the terminal may have hung up
            termios.tcsetattr(sys.stdin, termios.TCSANOW, modes)


class Editor(ShellFront):
    """Reads entries. Evaluation happens between readings, where Ctrl-C can interrupt it."""

    def __init__(self, engine: Engine, player: LivePlayer, history: HistoryFile) -> None:
        self._reading = Reading(engine)
        self._colours = EntryLexer(self._reading)
        self._jobs: deque[Job] = deque()
        self._writes: deque[Job] = deque()
        self._drawn = False  # whether the prompt is on the screen
        self._draft = Document()
        self._view = Toolbar(engine)
        self._toolbar: StyleAndTextTuples = []
        self._is_toolbar_new = False  # whether it has been drawn for the coming redraw
        self._output = create_output(always_prefer_tty=True)
        # Asking for the cursor's position makes Enter wait for the terminal's answer.
        vars(self._output)["enable_cpr"] = False
        self._session: PromptSession[str] = PromptSession(
            multiline=True,
            enable_suspend=True,
            style=STYLE,
            include_default_pygments_style=False,
            completer=ShellCompleter(self._reading, player.ports),
            complete_while_typing=False,
            history=_History(history),
            auto_suggest=AutoSuggestFromHistory(),
            key_bindings=self._keys(),
            output=self._output,
        )
        lay_out(self._session, self._colours, self._reading.label, self._shown_toolbar)
        engine.host.console.defer_to(self._defer)
        super().__init__(engine)  # last, since jobs may come at once

    def _keys(self) -> KeyBindings:
        keys = KeyBindings()
        editing = has_focus("DEFAULT_BUFFER")

        @keys.add("enter", filter=editing)
        def run_or_continue(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if self._reading.goes_on(buffer.text):
                buffer.newline(copy_margin=False)
            else:
                buffer.validate_and_handle()

        @keys.add("escape", "enter", filter=editing)
        def add_line(event: KeyPressEvent) -> None:
            event.current_buffer.newline(copy_margin=False)

        return keys

    def read(self) -> str | Job:
        """Return an entry, or a job that another thread has scheduled."""
        if self._jobs:
            return self._jobs.popleft()
        self._reading.forget()
        self._is_toolbar_new = False
        draft, self._draft = self._draft, Document()
        self._session.app.erase_when_done = False
        self._drawn = True
        try:
            return self._session.prompt(
                default=draft, pre_run=self._start_tending, set_exception_handler=False
            )
        except _Woken:
            return self._jobs.popleft()
        finally:
            self._drawn = False
            self._flush()

    def read_line(self, prompt: str) -> str | None:
        """Read a line for a program that asks for one."""
        try:
            return PromptSession[str](printable(prompt), output=self._output).prompt()
        except EOFError:
            return None

    def schedule(self, job: Job) -> None:
        """From any thread, have `read` return a job. What is being typed stays."""
        self._jobs.append(job)
        with suppress(RuntimeError):  # the loop has closed, and the next one will find the job
            if loop := self._session.app.loop:
                loop.call_soon_threadsafe(self._wake)

    def idle(self) -> AbstractContextManager[None]:
        """Jobs wait for the prompt, and are never run in the middle of an entry."""
        return nullcontext()

    def _wake(self) -> None:
        app = self._session.app
        if self._jobs and app.is_running and not app.is_done and not self._writes:
            self._draft = self._session.default_buffer.document
            app.erase_when_done = True
            app.exit(exception=_Woken())

    def _defer(self, write: Job) -> bool:
        if self._drawn:
            self._writes.append(write)
        return self._drawn

    def _flush(self) -> None:
        drawn, self._drawn = self._drawn, False
        while self._writes:
            self._writes.popleft()()
        self._drawn = drawn

    def _draw_toolbar(self) -> StyleAndTextTuples:
        size = self._output.get_size()
        typed = self._session.default_buffer.document
        usage = self._reading.usage(typed.text, typed.text_before_cursor)
        return self._view.draw(usage, size.columns - 1, max(3, size.rows // 2))

    def _shown_toolbar(self) -> StyleAndTextTuples:
        if not self._is_toolbar_new:
            self._toolbar = self._draw_toolbar()
        self._is_toolbar_new = False
        return self._toolbar

    def _start_tending(self) -> None:
        asyncio.get_running_loop().set_exception_handler(
            lambda _, fault: self._engine.host.console.failure(
                fault.get("exception") or RuntimeError(fault["message"])
            )
        )
        self._session.app.create_background_task(self._tend())

    async def _tend(self) -> None:
        """Pass on other threads' notices and jobs, and keep the live view true."""
        app = self._session.app
        while True:
            await asyncio.sleep(REFRESH_SECONDS)
            if app.is_done:
                return
            # Load the home language while the first entry is being typed, not after Enter.
            self._engine.definitions.language(self._engine.home)
            if self._writes:
                await run_in_terminal(self._flush)
            elif self._jobs:
                self._wake()
            elif self._colours.catch_up():
                app.invalidate()
            elif (toolbar := self._draw_toolbar()) != self._toolbar:
                self._toolbar, self._is_toolbar_new = toolbar, True
                app.invalidate()
