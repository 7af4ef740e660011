"""A fresh loop's takes: its defining entry, run again by an engine of its own with a new seed."""

from collections.abc import Callable, Sequence
from random import Random
from threading import Lock, Thread
from time import sleep
from typing import TYPE_CHECKING, Protocol

from ...synth.errors import TuttiError
from ...synth.score import Music, Score
from .entry import Record

if TYPE_CHECKING:
    from subprocess import Popen

    from ...synth.subprocesses import Link

_PROCESS = f"{__name__.rpartition('.engine')[0]}.understudy"
_POLL = 0.1  # seconds


class Understudy(Protocol):
    """It has no side effects, and follows the shell by replaying its records."""

    def retake(self, name: str, seed: int, news: Sequence[Record]) -> Score: ...


class UnderstudyProcess:
    """Languages evaluate on a main thread, and the shell's has to stay free for the prompt."""

    def __init__(self) -> None:
        from ...synth.subprocesses import spawn

        self._process: Popen[bytes]
        self._link: Link
        self._process, self._link = spawn(_PROCESS, humble=True)
        self._answers = self._link.items()

    def retake(self, name: str, seed: int, news: Sequence[Record]) -> Score:
        self._link.send((name, seed, news))
        answer = next(self._answers, "the process that makes them has stopped")
        if isinstance(answer, Score):
            return answer
        raise TuttiError(answer)

    def close(self) -> None:
        from ...synth.subprocesses import reap

        reap(self._process, self._link, 0.1)


class Supplier:
    """One loop's understudy, which is started at the first take and told only what is new."""

    def __init__(self, name: str, start: Callable[[], Understudy]) -> None:
        self._name = name
        self._start = start
        self._understudy: Understudy | None = None
        self._told = 0
        self._is_closed = False
        self._lock = Lock()

    def take(self, seed: int, records: Sequence[Record]) -> Score:
        with self._lock:
            self._understudy = self._understudy or self._start()
            if self._is_closed:  # perhaps while it was starting
                self._end()
            news, self._told = records[self._told :], max(self._told, len(records))
            return self._understudy.retake(self._name, seed, news)

    def close(self, is_needed: Callable[[], bool]) -> None:
        """A loop that waits for its last bar line still wants takes until then."""

        def linger() -> None:
            while is_needed():
                sleep(_POLL)
            self._is_closed = True
            self._end()

        if is_needed():
            Thread(target=linger, daemon=True).start()
        else:
            linger()

    def _end(self) -> None:
        if isinstance(self._understudy, UnderstudyProcess):
            self._understudy.close()


class Takes:
    """`Loop.take`, for the definitions as `records` leave them."""

    def __init__(
        self,
        supplier: Supplier,
        seed: int,
        records: Sequence[Record],
        dress: Callable[[Music], Music],
    ) -> None:
        self.supplier, self.seed, self.records, self.dress = supplier, seed, records, dress

    def __call__(self, number: int) -> Music:
        seed = Random(f"{self.seed}/{number}").getrandbits(48)
        return self.dress(self.supplier.take(seed, self.records))
