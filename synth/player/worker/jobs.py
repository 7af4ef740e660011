"""Slow work, such as opening a port, on a thread of its own while the music goes on."""

from collections.abc import Callable
from functools import partial
from queue import SimpleQueue
from threading import Event, Thread
from typing import TypeVar

from ...errors import TuttiError

Action = Callable[[], None]
Reply = Callable[[object], None]
Result = TypeVar("Result")


class Jobs:
    """They run in order. `later` runs an action on the timing thread, between notes."""

    def __init__(self, later: Callable[[Action], None]) -> None:
        self.later = later
        self._jobs: SimpleQueue[Action] = SimpleQueue()
        self.thread = Thread(target=self._work, daemon=True)
        self.thread.start()

    def add(self, job: Action) -> None:
        self._jobs.put(job)

    def attempt(
        self,
        job: Callable[[], Result],
        on_success: Callable[[Result], None],
        on_failure: Callable[[TuttiError], None],
    ) -> None:
        """Run a job, and take its outcome to the timing thread."""

        def run() -> None:
            try:
                self.later(partial(on_success, job()))
            except TuttiError as error:
                self.later(partial(on_failure, error))
            except Exception as error:
                bug = TuttiError(f"cannot open it: {type(error).__name__}: {error}")
                self.later(partial(on_failure, bug))

        self.add(run)

    def finish(self, seconds: float) -> None:
        done = Event()
        self.add(done.set)
        done.wait(seconds)

    def _work(self) -> None:
        while True:
            self._jobs.get()()
