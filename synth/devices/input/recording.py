"""List ports and record from an input, in processes that can neither delay notes nor print."""

from collections.abc import Callable
from contextlib import closing
from importlib.util import resolve_name
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter
from typing import Any, Self

from ...errors import TuttiError
from ...player.api import Ports
from ...player.messages import Refused
from ...player.plan import Plan
from ...score import Score
from ...subprocesses import reap, spawn
from .quantise import quantise

_PATIENCE_SECONDS = 10


class _Errand:
    """A helper process that answers a question or two."""

    def __init__(self, module: str) -> None:
        try:
            self._process, self.link = spawn(resolve_name(module, __package__))
        except OSError as error:
            raise TuttiError(f"cannot reach the MIDI system: {error.strerror or error}") from None
        self._answers: SimpleQueue[object] = SimpleQueue()
        Thread(target=self._listen, daemon=True).start()

    def answer(self) -> Any:
        try:
            answer = self._answers.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            raise TuttiError("the MIDI system does not answer") from None
        if isinstance(answer, Refused):
            raise TuttiError(*answer)
        return answer

    def close(self) -> None:
        reap(self._process, self.link, 1)

    def _listen(self) -> None:
        for item in self.link.items():
            self._answers.put(item)
        self._answers.put(Refused("the MIDI system has failed", "`tutti doctor` may say why"))


def list_ports() -> Ports:
    try:
        with closing(_Errand("..port_lister")) as errand:
            ports: Ports = errand.answer()
    except TuttiError as error:
        return Ports(advice=error.message)
    return ports


class Recording:
    """Takes notes from the input `port`, from entering the context until `stop`."""

    def __init__(self, request: str | None, plan: Callable[[], Plan]) -> None:
        self.port = ""
        self._request = request
        self._plan = plan

    def __enter__(self) -> Self:
        self._errand = _Errand(".recorder")
        try:
            self._errand.link.send(self._request)
            self.port = self._errand.answer()
        except BaseException:
            self._errand.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._errand.close()

    def stop(self) -> Score:
        ended = perf_counter()
        self._errand.link.close()
        return quantise(self._errand.answer(), ended, self._plan())
