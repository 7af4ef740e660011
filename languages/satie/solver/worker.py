"""The child process. It takes jobs from its link, and sends news of each."""

import gc
import os
import sys
from queue import SimpleQueue
from threading import Thread

from ....synth.errors import TuttiError
from ....synth.subprocesses import Link
from ..evaluator import Size
from ..program import FRAMES
from .conflict import conflicts
from .domains import Domains
from .problem import expand
from .process import Task
from .search import Encoding, Flat, Search

_Job = tuple[Task, int, list[list[int]]]  # with a seed, and the pieces that have been heard


class _Work:
    """One program at one size. The shell starts another process for another."""

    def __init__(self, task: Task, link: Link) -> None:
        self._link = link
        self._problem = expand(task.text, Size(*task.size), task.given)
        self._domains = Domains(self._problem.notes, self._problem.hard)
        self._encoding = None if self._domains.clash() else Encoding(self._problem, self._domains)

    def solve(self, seed: int, heard: list[Flat]) -> None:
        def publish(piece: Flat, proved: bool) -> None:
            self._link.send({"piece": list(piece), "proved": proved})

        if not (self._encoding and Search(self._encoding, seed, heard, publish).run()):
            self._link.send({"proved": True})
            for rules in conflicts(self._problem, self._domains):
                self._link.send({"conflict": sorted(rules)})
        self._link.send({"finished": True})


def _listen(link: Link, jobs: "SimpleQueue[_Job]") -> None:
    """End the process when its input ends, which it does however the shell has ended."""
    try:
        for job in link.items():
            jobs.put(job)
    finally:
        os._exit(0)


def main(link: Link) -> None:
    jobs: SimpleQueue[_Job] = SimpleQueue()
    Thread(target=_listen, args=(link, jobs), daemon=True).start()
    gc.disable()  # formulas are kept for good, so collecting would free nothing
    sys.setrecursionlimit(FRAMES)
    work = None
    while True:
        task, seed, heard = jobs.get()
        try:
            work = work or _Work(task, link)
            work.solve(seed, [tuple(piece) for piece in heard])
        except TuttiError as error:
            link.send(TuttiError(error.message))  # its place is in a text that only we have
        except MemoryError:
            os._exit(1)
        except Exception as error:
            link.send(RuntimeError(f"in the solver, {type(error).__name__}: {error}"))
