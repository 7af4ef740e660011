"""Use the MIDI system from a process that can neither delay notes, nor print, nor hang us."""

from collections.abc import Callable
from importlib.util import resolve_name
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

from ..errors import TuttiError
from ..subprocesses import reap, spawn

_PATIENCE_SECONDS = 20
_CLOSING_SECONDS = 1


class Helper:
    """Runs a module of this package. `take` may claim what it sends; the rest are its answers."""

    def __init__(self, module: str, take: Callable[[object], bool] = lambda item: False) -> None:
        try:
            self._process, self.link = spawn(resolve_name(module, __package__))
        except OSError as error:
            raise TuttiError(f"cannot reach the MIDI system: {error.strerror or error}") from None
        self._answers: SimpleQueue[object] = SimpleQueue()
        self.is_running = True
        self._listener = Thread(target=self._listen, args=(take,), daemon=True)
        self._listener.start()

    def answer(self) -> Any:
        try:
            answer = self._answers.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            raise TuttiError("the MIDI system does not answer") from None
        if isinstance(answer, TuttiError):
            raise answer
        return answer

    def close(self) -> None:
        """End the process, and take in its last words."""
        reap(self._process, self.link, _CLOSING_SECONDS)
        self._listener.join(_CLOSING_SECONDS)

    def _listen(self, take: Callable[[object], bool]) -> None:
        for item in self.link.items():
            if not take(item):
                self._answers.put(item)
        self.is_running = False
        failure = TuttiError("the MIDI system has failed", "`tutti doctor` may say why")
        take(failure)
        self._answers.put(failure)
