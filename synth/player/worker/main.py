"""The player process: keep the timeline's deadlines, and between them attend to the shell."""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
from fractions import Fraction
from functools import partial
from math import inf
from queue import SimpleQueue
from time import perf_counter

from ...clocks.clock import Clock, Pulse, Reading, exact
from ...subprocesses import Link
from ..api import Port
from ..events import Event, Finished, Heard, Proposal, Step, Stop
from ..messages import (
    Answer,
    Beats,
    Connect,
    Crashed,
    Feed,
    Follow,
    Latency,
    Notice,
    Open,
    Order,
    Pause,
    Ping,
    Report,
    Request,
    Reserve,
    Thru,
)
from ..plan import Cue
from ..scheduler.timeline import Timeline
from .jobs import Action, Jobs, Reply
from .router import Router
from .thru import Keyboard
from .waiting import next_within, raise_priority, spin_until

_PREPARATION = 0.004  # seconds before a deadline at which its notes are worked out
_OVERDUE = 1.0
_ROUND = 0.05  # between looks at the ports
_READING = 0.004  # between looks at a clock that is followed
_ROOM = 0.002  # the time to spare that a look at the ports needs
_BATCH = 256  # steps between looks at the inbox, if they all fall at one time
_ABANDONED = 30  # seconds stuck in a driver, after which no shell can be left to kill us


class _Worker:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._inbox: SimpleQueue[Action] = SimpleQueue()
        self._jobs = Jobs(self._inbox.put)
        self._timeline = Timeline(live=True)
        self._router = Router(self._jobs, self._tell, self._restart_clock)
        self._outputs = self._router.outputs
        self._keyboard = Keyboard(self._jobs, self._outputs, self._tell, self._play_at_once)
        self._clock: Clock | None = None
        self._reading: Reading | None = None
        self._heard: list[Step] = []
        self._struck = b""  # as last reported
        self._finished: list[Finished] = []
        self._running = True
        self._is_paused = self._is_real_time = False
        self._next_round = self._next_alarm = 0.0

    def run(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        if sys.platform != "win32":
            threading.Thread(target=self._watch_shell, args=(os.getppid(),), daemon=True).start()
        self._is_real_time = raise_priority(set(threading.enumerate()) - {self._jobs.thread})
        try:
            while self._running:
                self._attend(self._perform())
            self._play_out()
        finally:
            self._outputs.close()

    def end(self, *_: object) -> None:
        self._inbox.put(partial(setattr, self, "_running", False))

    def _listen(self) -> None:
        for frame in self._link.frames():
            self._inbox.put(partial(self._receive, frame))
        self.end()

    def _watch_shell(self, shell: int) -> None:
        """A fork of the shell may hold the link open after the shell has gone."""
        while os.getppid() == shell:
            time.sleep(_ROUND * 4)
        self.end()

    def _perform(self) -> float:
        """Do what is due next, if it is nearly time; return how long there is to spare."""
        outlets = [outlet for outlet in self._outputs.all if outlet.waiting]
        deadline = min((outlet.waiting[0][0] - outlet.lead for outlet in outlets), default=inf)
        due = self._timeline.next_seconds
        early = inf if due is None else due - self._outputs.lead
        spare = min(early, deadline) - _PREPARATION - perf_counter()
        if spare > 0:
            return spare
        if due is not None and early <= deadline:
            self._advance(due, is_overdue=spare < -_OVERDUE)
            outlets = [outlet for outlet in self._outputs.all if outlet.waiting]
            deadline = min((outlet.waiting[0][0] - outlet.lead for outlet in outlets), default=inf)
        if deadline - _PREPARATION <= perf_counter():
            ready = [(o, o.prepare()) for o in outlets if o.waiting[0][0] - o.lead <= deadline]
            if any(not outlet.output.lead for outlet, _ in ready):
                spin_until(deadline, is_real_time=self._is_real_time)
            for outlet, moment in ready:
                outlet.flush(moment)
        if self._finished and not any(outlet.waiting for outlet in self._outputs.all):
            self._tell_finished()
        if self._outputs.struck != self._struck:
            self._report()
        return 0.0

    def _advance(self, due: float, *, is_overdue: bool) -> None:
        self._router.is_deaf = is_overdue or self._is_paused
        for _ in range(_BATCH):
            step = self._timeline.step()
            self._router.take(step.events, due)
            if heard := [event for event in step.events if isinstance(event, Heard)]:
                self._heard.append(Step(0.0, step.position, heard))
            for event in step.events:
                if type(event) is Finished:
                    self._finished.append(event)
                elif type(event) is Proposal and self._clock:
                    self._clock.propose(float(event.tempo))
            if self._timeline.next_seconds != due:
                break
        self._router.is_deaf = False

    def _tell_finished(self) -> None:
        if self._running:  # or else another player may have to take them up
            self._link.send(*self._finished)
        self._finished.clear()

    def _play_out(self) -> None:
        """Send what a stall has held back, so that a script's last notes are not lost."""
        ended = self._horizon()
        self._timeline.close(ended)
        while self._timeline.is_due(ended, cues_too=True) and self._horizon() < ended + _OVERDUE:
            self._perform()
        while any(outlet.waiting for outlet in self._outputs.all):
            time.sleep(min(self._perform(), _ROUND))

    def _attend(self, spare: float) -> None:
        now = perf_counter()
        if now > self._next_round + (0 if spare > _ROOM else _OVERDUE):
            self._look_round(now)
        elif action := next_within(self._inbox, min(spare, _READING if self._clock else _ROUND)):
            action()
        self._read_clock()

    def _look_round(self, now: float) -> None:
        self._next_round = now + _ROUND
        self._router.check(now)
        if self._finished:
            self._tell_finished()
        if now > self._next_alarm:
            self._next_alarm = now + _ABANDONED / 3
            faulthandler.dump_traceback_later(_ABANDONED, exit=True)

    def _read_clock(self) -> None:
        if self._clock and (reading := self._clock.read()) != self._reading:
            old, self._reading = self._reading, reading
            self._timeline.read(reading, self._horizon())
            if old is None or (old.running, old.jumps) != (reading.running, reading.jumps):
                self._report()

    def _receive(self, frame: bytes) -> None:
        match message := pickle.loads(frame):
            case Cue():
                self._timeline.cue(message, self._horizon())
            case Feed(source, chunk):
                self._timeline.feed(source, chunk, self._horizon())
            case Pulse():
                self._timeline.set_pulse(message, self._horizon())
            case Ping():
                self._report()
            case Request(number, order):
                self._obey(order, partial(self._answer, number))

    def _obey(self, order: Order, reply: Reply) -> None:
        match order:
            case Open():
                return self._outputs.open(order, reply)
            case Connect(request):
                return self._outputs.connect(request, reply)
            case Thru():
                return self._keyboard.set(order, reply)
            case Follow():
                job = partial(self._open_clock, order, float(self._timeline.master.pulse.tempo))
                return self._jobs.attempt(job, partial(self._follow, reply), reply)
            case Reserve(channels):
                self._router.reserve(channels)
            case Latency(request, seconds):
                self._outputs.set_latency(request, seconds)
            case Pause(is_paused):
                self._is_paused = is_paused
                self._timeline.pause(self._horizon(), is_paused=is_paused)
                if is_paused:
                    self._router.take([Stop()], float(self._horizon()))
        return reply(None)

    def _open_clock(self, order: Follow, tempo: float) -> Clock | None:
        wake = partial(self._inbox.put, self._read_clock)
        if order.clock == "midi":
            from ...clocks.midi_in import MidiClockIn

            return MidiClockIn(order.request, self._tell, wake)
        if order.clock == "link":
            from ...clocks.link import LinkClock

            is_joined = isinstance(self._clock, LinkClock)
            return self._clock if is_joined else LinkClock(tempo, self._tell, wake)
        return None

    def _follow(self, reply: Reply, clock: Clock | None) -> None:
        if self._clock and clock and self._clock.name == clock.name:
            if clock is not self._clock:
                self._jobs.add(clock.close)
        else:
            if self._clock:
                self._jobs.add(self._clock.close)
                self._timeline.read(None, self._horizon())
            self._clock, self._reading = clock, None
            self._read_clock()
        reply(self._clock.name if self._clock else "internal")

    def _horizon(self) -> Fraction:
        return exact(perf_counter() + self._outputs.lead)

    def _restart_clock(self, port: Port) -> None:
        self._timeline.restart_clock(port, self._horizon())

    def _play_at_once(self, events: list[Event]) -> None:
        self._router.take(events, perf_counter(), at_once=True)
        position = self._timeline.conductor.position(exact(perf_counter()))
        self._heard.append(Step(0.0, position, events))
        if self._keyboard.played:  # if we die, the shell has to end these notes and keep the take
            self._report()

    def _tell(self, text: str) -> None:
        self._link.send(Notice(text))

    def _answer(self, number: int, value: object) -> None:
        self._report()
        self._link.send(Answer(number, value))

    def _report(self) -> None:
        timeline, outputs, horizon = self._timeline, self._outputs, self._horizon()
        master, phrase = timeline.master, timeline.phrases.current
        beats = Beats(timeline.cues_followed, master.pulse, master.halted)
        if timeline.sync and self._clock:
            jump, peers = timeline.sync.jump, timeline.sync.reading.peers
            beats = beats._replace(jump=jump, clock=self._clock.name, peers=peers)
        self._struck = bytes(outputs.struck)
        report = Report(
            beats,
            timeline.positions(horizon),
            phrase.source if phrase else None,
            self._router.pitches,
            {name: looper.places() for name, looper in timeline.loopers.items()},
            self._struck,
            tuple(outlet.about.name for outlet in outputs.all if outlet.is_connected),
            outputs.main.is_connected,
            tuple(
                o.about.name for o in outputs.all if not o.is_connected and o is not outputs.main
            ),
            outputs.lead,
            pickle.dumps(self._heard, pickle.HIGHEST_PROTOCOL) if self._heard else b"",
            (master.beat(horizon), timeline.conductor.position(horizon)),
            tuple(self._keyboard.played),
        )
        self._heard, self._keyboard.played = [], []
        self._link.send(report)


def main(link: Link) -> None:
    worker = _Worker(link)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), worker.end)
    gc.freeze()  # so that no collection is long enough to delay a note
    try:
        worker.run()
    except Exception as error:
        link.send(Crashed(f"{type(error).__name__}: {error}"))
