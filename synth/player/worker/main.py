"""The player process: keep the timeline's deadlines, and between them attend to the shell."""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from time import perf_counter

from ...subprocesses import Link
from ..messages import Crashed, Feed, Open, Ping, Report
from ..plan import Cue, exact_time
from ..scheduler.timeline import Timeline
from .output_manager import Outlet
from .to_midi import Performer

_SPIN = 0.002  # seconds before a deadline at which sleep gives way to watching the clock
_COARSE = 0.02 if sys.platform == "win32" else 0.0  # by which a wait on a queue may overrun
_OVERDUE = 1.0
_ROUND = 0.05  # between looks at the port
_ROOM = 0.004  # the time before a deadline that such a look needs
_BATCH = 256  # steps between looks at the inbox, if they all fall at one time
_ABANDONED = 30  # seconds stuck in a driver, after which no shell can be left to kill us


class _Conductor:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._inbox: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._performer: Performer = Performer(lambda: self._timeline.program_count())
        self._timeline = Timeline(self._performer)
        self._outlet = Outlet(link, self._inbox.put, self._release)
        self._shell = os.getppid()
        self._running = True
        self._next_round = self._next_alarm = 0.0

    def run(self) -> None:
        Thread(target=self._listen, daemon=True).start()
        try:
            while self._running:
                self._attend(self._perform())
            self._play_out()
        finally:
            self._release()
            self._outlet.close()

    def end(self, *_: object) -> None:
        self._inbox.put(partial(setattr, self, "_running", False))

    def _listen(self) -> None:
        for frame in self._link.frames():
            self._inbox.put(partial(self._obey, frame))
        self.end()

    def _perform(self) -> float:
        """Send what is due next, if it is nearly time; return how long there is to spare."""
        due, lead = self._timeline.next_seconds, self._outlet.lead
        if due is None:
            return _ROUND
        spare = due - (lead or _SPIN) - perf_counter()
        if spare > 0:
            return spare
        self._performer.catching_up = spare < -_OVERDUE
        for _ in range(_BATCH):
            self._timeline.step()
            if self._timeline.next_seconds != due:
                break
        if self._performer.ready:
            while not lead and perf_counter() < due:
                pass
            self._send(due)
        if self._performer.news:
            self._link.send(*self._performer.news)
            self._performer.news.clear()
        if self._performer.struck_anew:
            self._performer.struck_anew = False
            self._report()
        return 0.0

    def _play_out(self) -> None:
        """Send what a stall has held back, so that a script's last notes are not lost."""
        ended = self._horizon()
        while self._timeline.is_due(ended) and self._horizon() < ended + _OVERDUE:
            self._perform()

    def _attend(self, spare: float) -> None:
        now = perf_counter()
        if now > self._next_round + (0 if spare > _ROOM else _OVERDUE):
            self._look_round(now)
            return
        try:
            task = self._inbox.get(timeout=min(max(0.0, spare - _COARSE), _ROUND))
        except Empty:
            if 0 < spare <= _COARSE:
                time.sleep(min(spare, 0.001))
        else:
            task()

    def _look_round(self, now: float) -> None:
        self._next_round = now + _ROUND
        self._outlet.check(now)
        if os.getppid() != self._shell:  # a fork of the shell may be holding the link open
            self.end()
        if now > self._next_alarm:
            self._next_alarm = now + _ABANDONED / 3
            faulthandler.dump_traceback_later(_ABANDONED, exit=True)

    def _obey(self, frame: bytes) -> None:
        match order := pickle.loads(frame):
            case Cue():
                self._timeline.cue(order)
            case Feed(reel, page):
                self._timeline.feed(reel, page, self._horizon())
            case Open():
                self._outlet.open(order)
            case Ping():
                self._report()

    def _horizon(self) -> Fraction:
        return exact_time(perf_counter() + self._outlet.lead)

    def _send(self, due: float) -> None:
        self._outlet.send(self._performer.ready, due)
        self._performer.ready.clear()

    def _release(self) -> None:
        """Leave the output silent, before it is closed or changed."""
        horizon = self._horizon()
        self._performer.silence()
        self._timeline.restart_clock(horizon)
        self._send(float(horizon))

    def _report(self) -> None:
        phrase = self._timeline.phrase
        report = Report(
            self._timeline.positions(exact_time(perf_counter())),
            phrase.reel if phrase else None,
            self._performer.pitches,
            bytes(self._performer.struck),
            self._outlet.connected,
            self._outlet.lead,
        )
        self._link.send(report)


def main(link: Link) -> None:
    conductor = _Conductor(link)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), conductor.end)
    gc.freeze()  # so that no collection is long enough to delay a note
    try:
        conductor.run()
    except Exception as error:
        link.send(Crashed(f"{type(error).__name__}: {error}"))
