"""A shell's front end: it lets other threads run entries between those of the user."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial
from threading import Lock

from ...languages.common.errors import Quit
from ..engine.engine import Engine, FrontEnd
from ..engine.entry import load_entry
from ..remote.server import Server
from ..terminal.console import OutputClosed
from .watch import Watcher

Job = Callable[[], None]


class ShellFront(FrontEnd):
    """Runs a job on the thread that brings it, once the shell's own is idle."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._watcher = Watcher(lambda name: self.schedule(partial(self._reload, name)))
        self._turn = Lock()
        self._turn.acquire()
        self._in_job = False
        engine.attach(self)
        self._server = Server(engine, self.schedule)

    def watch(self, name: str | None) -> None:
        self._watcher.watch(name)

    def _reload(self, name: str) -> None:
        self._engine.playback.cut_in()
        self._engine.run(load_entry(name))
        self._engine.host.notice(f"reloaded {name}")

    def schedule(self, job: Job) -> None:
        with self._turn, suppress(Quit, OutputClosed):
            self._in_job = True
            try:
                self._engine.attempt(job)
            finally:
                self._in_job = False

    def idle(self) -> AbstractContextManager[None]:
        return nullcontext() if self._in_job else self._giving_way()  # a job keeps its turn

    @contextmanager
    def _giving_way(self) -> Iterator[None]:
        self._turn.release()
        try:
            yield
        finally:
            self._turn.acquire()

    def close(self) -> None:
        self._watcher.close()
        self._server.close()
