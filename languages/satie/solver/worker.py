"""The child process. It reads a job from each line of input, and writes news as lines of JSON."""

import gc
import json
import os
import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any

from ....synth.errors import TuttiError
from ..evaluator import Size
from ..program import FRAMES
from .conflict import conflicts
from .domains import Domains
from .problem import expand
from .search import Encoding, Flat, Search

_NICENESS = 3


def _tell(**news: object) -> None:
    print(json.dumps(news), flush=True)


class _Task:
    """One program at one size. The shell starts another process for another."""

    def __init__(self, text: str, size: list[int], given: list[tuple[int, list[int]]]) -> None:
        self._problem = expand(text, Size(*size), given)
        self._domains = Domains(self._problem.notes, self._problem.hard)
        self._encoding = None if self._domains.clash() else Encoding(self._problem, self._domains)

    def solve(self, seed: int, heard: list[Flat]) -> None:
        def publish(piece: Flat, proved: bool) -> None:
            _tell(piece=piece, proved=proved)

        if self._encoding and Search(self._encoding, seed, heard, publish).run():
            return
        _tell(proved=True)
        for rules in conflicts(self._problem, self._domains):
            _tell(conflict=sorted(rules))


def _listen(jobs: "SimpleQueue[dict[str, Any]]") -> None:
    """End the process when its input ends, which it does however the shell has ended."""
    try:
        for line in sys.stdin.buffer:
            jobs.put(json.loads(line))
    finally:
        os._exit(0)


def main() -> None:
    jobs: SimpleQueue[dict[str, Any]] = SimpleQueue()
    Thread(target=_listen, args=(jobs,), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    gc.disable()  # formulas are kept for good, so collecting would free nothing
    sys.setrecursionlimit(FRAMES)
    task = None
    while True:
        job = jobs.get()
        try:
            task = task or _Task(**job["task"])
            task.solve(job["seed"], [tuple(piece) for piece in job["heard"]])
            _tell(finished=True)
        except TuttiError as error:
            _tell(refusal=error.message)
        except MemoryError:
            os._exit(1)
        except Exception as error:
            _tell(bug=f"{type(error).__name__}: {error}")


if __name__ == "__main__":
    main()
