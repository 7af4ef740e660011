"""Run the solver in a child process, where it delays no note and can be ended at once."""

import atexit
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any, NamedTuple

from ....synth.errors import TuttiError
from ....synth.subprocesses import reap, spawn

_PULSE = 0.1  # seconds between reports of progress

News = dict[str, Any] | Exception  # fields of an `Outcome`, or why there will be none


class Task(NamedTuple):
    text: str  # of the statements, with no `INCLUDE:`
    size: tuple[int, int]  # voices and steps
    given: list[tuple[int, list[int]]]  # a voice and its pitches


class Outcome(NamedTuple):
    """What the solver knows so far."""

    piece: list[int] | None = None  # voice after voice
    proved: bool = False  # that the piece is the best, or that there is none
    conflict: list[int] | None = None  # numbers of rules; those of the given voices follow
    finished: bool = False


class Solver:
    """A process that keeps the clauses of its task, so that a further take is quick."""

    def __init__(self) -> None:
        self.task: Task | None = None
        self.busy = False
        self._news: SimpleQueue[News] = SimpleQueue()
        try:
            self._child, self._link = spawn(f"{__package__}.worker", humble=True)
        except OSError as error:
            raise TuttiError(f"cannot start the solver: {str(error.strerror).lower()}") from None
        Thread(target=self._listen, name="solver news", daemon=True).start()

    def _listen(self) -> None:
        for news in self._link.items():
            self._news.put(news)
        hint = "it may have run out of memory; try a shorter piece, or give each voice a range"
        self._news.put(TuttiError("the solver has stopped without an answer", hint))

    def suits(self, task: Task) -> bool:
        return self.task in (None, task) and self._child.poll() is None

    def ask(self, task: Task, seed: int, heard: list[list[int]]) -> None:
        """Set it looking for the best piece that is not among those heard."""
        self.task, self.busy = task, True
        self._link.send((task, seed, heard))

    def wait(self, seconds: float, report: Callable[[Outcome, float], None]) -> Outcome:
        """Return what is known when the solver has finished, or when the time is up."""
        outcome, start = Outcome(), time.monotonic()
        while not outcome.finished and (left := start + seconds - time.monotonic()) > 0:
            with suppress(Empty):
                news = self._news.get(timeout=min(left, _PULSE))
                if isinstance(news, Exception):
                    raise news
                outcome = outcome._replace(**news)
            report(outcome, time.monotonic() - start)
        self.busy = not outcome.finished
        return outcome

    def close(self) -> None:
        reap(self._child, self._link, 0)


_idle: list[Solver] = []  # one at most, unless threads have solved at once


def warm_up() -> None:
    """Start a process now, so that it loads z3 while the rules are being read."""
    if not _idle:
        _idle.append(Solver())


@contextmanager
def solver_for(task: Task) -> Iterator[Solver]:
    """Lend a process. It is kept for the next take if it has finished, and ended if not."""
    solver = None
    with suppress(IndexError):
        while not (waiting := _idle.pop()).suits(task):
            waiting.close()
        solver = waiting
    solver = solver or Solver()
    try:
        yield solver
    finally:
        if solver.busy:
            solver.close()
        else:
            _idle.append(solver)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()
