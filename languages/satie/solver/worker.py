"""The child process. It takes a task and then questions from its link, and sends news of each."""

import gc
import os
import sys
import time
from queue import SimpleQueue
from threading import Event, Lock, Thread
from typing import Any

from ....synth.errors import TuttiError
from ....synth.subprocesses import Link
from ..program import FRAMES
from .conflict import explain
from .libz3 import prepare
from .search import Encoding, Search, encode
from .task import Flat, Question, Task, Terms
from .templates import Template, expand

_PULSE = 0.05  # seconds between reports of the time spent


class _Reporter:
    """Sends news, and keeps telling the processor time that a question has taken."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._start = 0.0
        self._busy, self._lock = Event(), Lock()
        Thread(target=self._pulse, daemon=True).start()

    def begin(self) -> None:
        with self._lock:  # the next question can come before the last has been marked as done
            self._busy.set()

    def send(self, **news: Any) -> None:
        with self._lock:
            if self._busy.is_set():
                now = time.process_time()
                self._link.send(news | {"seconds": now - self._start})
                if news.get("finished"):
                    self._start = now
                    self._busy.clear()

    def _pulse(self) -> None:
        while self._busy.wait():
            time.sleep(_PULSE)
            self.send()


class _Work:
    """One program on one shape of piece. The shell starts another process for another."""

    def __init__(self, rules: list[Template], reporter: _Reporter) -> None:
        self._rules, self._reporter = rules, reporter
        self._terms: Terms | None = None
        self._encoding: Encoding | None = None

    def _encode(self, terms: Terms) -> Encoding | None:
        if terms != self._terms:
            self._terms, self._encoding = terms, encode(self._rules, terms)
        return self._encoding

    def answer(self, question: Question) -> None:
        terms, seed, heard, hasty = question
        send = self._reporter.send

        def publish(piece: Flat, proved: bool) -> None:
            send(piece=piece, proved=proved)

        encoding = self._encode(terms)
        search = encoding and Search(encoding, seed, heard, publish, hasty=hasty)
        if not (search and search.run(varied=not hasty and not terms.wishes)):
            send(proved=True)
            for conflict in () if hasty or terms.loose else explain(self._rules, terms):
                send(conflict=sorted(conflict))
        send(finished=True)


def _listen(link: Link, jobs: "SimpleQueue[Any]", reporter: _Reporter) -> None:
    """End the process when its input ends, which it does however the shell has ended."""
    try:
        for job in link.items():
            if isinstance(job, Question):
                reporter.begin()
            jobs.put(job)
    finally:
        os._exit(0)


def main(link: Link) -> None:
    jobs: SimpleQueue[Any] = SimpleQueue()
    reporter = _Reporter(link)
    Thread(target=_listen, args=(link, jobs, reporter), daemon=True).start()
    gc.disable()  # formulas are kept for good, so collecting would free nothing
    sys.setrecursionlimit(FRAMES)
    try:
        prepare()
        task: Task = jobs.get()
        work = _Work(expand(task), reporter)
        while True:
            work.answer(jobs.get())
    except TuttiError as error:
        link.send(TuttiError(error.message))  # its place is in a text that only we have
    except MemoryError:
        os._exit(1)
    except Exception as error:
        link.send(RuntimeError(f"in the solver, {type(error).__name__}: {error}"))
