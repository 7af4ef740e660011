"""Run the solver in a child process, where it delays no note and can be ended at once."""

import atexit
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING, Any

from ....synth.errors import TuttiError
from ....synth.subprocesses import Link, spawn
from .fork import Fork, can_fork
from .task import Outcome, Question, Task

if TYPE_CHECKING:
    from subprocess import Popen

_PULSE = 0.1  # seconds; on Windows, Ctrl-C does not end a wait
_MOST_QUESTIONS = 50  # a process keeps every formula that it has made, so it is replaced in time

News = dict[str, Any] | Exception  # fields of an `Outcome`, or why there will be none


def _start() -> tuple["Fork | Popen[bytes]", Link]:
    if can_fork():
        return (child := Fork()), child.link
    return spawn(f"{__package__}.worker", humble=True)


class Solver:
    """A process that keeps what it has made of its task, so that a further question is quick."""

    def __init__(self) -> None:
        self.task: Task | None = None
        self.busy = False
        self._asked = 0
        self._news: SimpleQueue[News] = SimpleQueue()
        try:
            self._child, self._link = _start()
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

    @property
    def is_spent(self) -> bool:
        return self.busy or self._asked >= _MOST_QUESTIONS

    def begin(self, task: Task) -> None:
        """Set it expanding the rules, before there is a question."""
        if self.task is None:
            self.task = task
            self._link.send(task)

    def answer(
        self, question: Question, seconds: float, report: Callable[[Outcome], None]
    ) -> Outcome:
        """Return what is known when it has finished, or has had so much of the processor."""
        self.busy = True
        self._asked += 1
        self._link.send(question)
        outcome = Outcome()
        while not outcome.finished and outcome.seconds < seconds:
            with suppress(Empty):
                news = self._news.get(timeout=_PULSE)
                if isinstance(news, Exception):
                    raise news
                outcome = outcome._replace(**news)
            report(outcome)
        self.busy = not outcome.finished
        return outcome

    def close(self) -> None:
        self._link.close()
        self._child.kill()
        self._child.wait()


_idle: list[Solver] = []  # one at most, unless threads have solved at once


def warm_up() -> None:
    """Start a process now, so that it loads z3 while the rules are being read."""
    if not _idle:
        _idle.append(Solver())


@contextmanager
def solver_for(task: Task) -> Iterator[Solver]:
    """Lend a process. It is kept for the next take if it has finished, and is not too old."""
    solver = None
    with suppress(IndexError):
        while not (waiting := _idle.pop()).suits(task):
            waiting.close()
        solver = waiting
    solver = solver or Solver()
    try:
        solver.begin(task)
        yield solver
    finally:
        if solver.is_spent:
            solver.close()
        else:
            _idle.append(solver)


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()
