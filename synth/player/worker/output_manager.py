"""The player process's output: open it, change it, and get it back when it has vanished."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from queue import SimpleQueue
from threading import Event, Thread

from ...devices.choice import (
    check_request,
    must_take_turns,
    open_default,
    open_output,
    reopen_output,
)
from ...devices.midi_port import MidiPort
from ...devices.output import NoOutput, Sink
from ...errors import TuttiError, quote
from ...midi.constants import Message
from ...subprocesses import Link
from ..api import NO_OUTPUT, Output
from ..messages import Notice, Open, Opened, Refused
from .to_midi import all_notes_off

_RETRY_SECONDS = 2.0  # a new client disturbs other programs, so only a sighting brings it sooner
_CLOSING_SECONDS = 3

_Task = Callable[[], None]


def _settled(sink: Sink) -> float:
    return sink.settled if isinstance(sink, MidiPort) else 0.0


def _settle(sink: Sink) -> None:
    time.sleep(max(0.0, _settled(sink) - time.perf_counter()))


class Outlet:
    """Opens outputs on a thread, while the music goes on. `later` runs a task between notes."""

    def __init__(self, link: Link, later: Callable[[_Task], None], release: _Task) -> None:
        self.connected = True
        self._link = link
        self._later = later
        self._release = release
        self._sink: Sink = NoOutput()
        self._output = NO_OUTPUT
        self._has_opened = False
        self._soundfont: str | None = None
        self._last_due = 0.0
        self._retry_at: float | None = 0.0  # None while a retry is under way
        self._in_sight = True
        self._jobs: SimpleQueue[_Task] = SimpleQueue()
        Thread(target=self._work, daemon=True).start()

    @property
    def lead(self) -> float:
        return self._sink.lead

    def send(self, messages: Iterable[Message], due: float) -> None:
        self._last_due = due = max(due, self._last_due)
        send = self._sink.send
        for message in messages:
            send(message, due)

    def open(self, order: Open) -> None:
        self._soundfont = order.soundfont
        if order.request == self._output.name == "virtual":
            # A new port would lose its connections; those who joined late only need the programs.
            self._release()
            self._link.send(Opened(self._output, self.lead))
        elif order.request and must_take_turns(order.request, self._output.name):
            self._jobs.put(partial(self._open_in_turn, order.request))
        else:
            self._jobs.put(partial(self._open, order))

    def check(self, now: float) -> None:
        if isinstance(self._sink, MidiPort) and self._sink.has_lost_server():
            # libjack allows no new client while one of the old server's is open.
            was_connected = self.connected
            self._change(NoOutput())
            (self._lose if was_connected else self._seek)()
        was_in_sight = self._in_sight
        self._in_sight = self._sink.exists() if isinstance(self._sink, MidiPort) else self.connected
        if self.connected:
            if not self._in_sight:
                self._lose()
        elif self._retry_at is not None and (now > self._retry_at or self._in_sight > was_in_sight):
            self._retry_at = None
            self._jobs.put(partial(self._retry, self._output.name, now))

    def close(self) -> None:
        """Close the output, once those before it have been closed."""
        closed = Event()
        self._jobs.put(self._sink.close)
        self._jobs.put(closed.set)
        closed.wait(_CLOSING_SECONDS)

    def _work(self) -> None:
        while True:
            self._jobs.get()()

    @contextmanager
    def _refusing(self, then: _Task | None = None) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            bug = Refused(f"cannot open the output: {type(error).__name__}: {error}")
            self._link.send(
                Refused(error.message, error.hint) if isinstance(error, TuttiError) else bug
            )
            if then:
                self._later(then)

    def _open(self, order: Open, on_failure: _Task | None = None) -> None:
        with self._refusing(on_failure):
            if order.request is None:
                sink, output = open_default(order.remembered, self._soundfont, self._tell)
            elif order.struck is None:
                sink, output = open_output(order.request, self._soundfont)
            else:
                self._resume(order.request, order.struck)
                return
            if self._has_opened:  # the first time no music waits, and the prompt need not either
                _settle(sink)
            self._later(partial(self._adopt, sink, output))

    def _open_in_turn(self, request: str) -> None:
        def close_and_open() -> None:
            self._change(NoOutput())
            self._jobs.put(partial(self._open, Open(request), self._seek))

        with self._refusing():
            check_request(request)
            self._later(close_and_open)

    def _resume(self, name: str, struck: bytes) -> None:
        try:
            sink, output = reopen_output(name, self._soundfont)
        except TuttiError:
            self._later(partial(self._adopt, NoOutput(), Output(name, name)))
            self._later(self._lose)
        else:
            _settle(sink)
            self._later(partial(self._adopt, sink, output, all_notes_off(struck)))

    def _retry(self, name: str, began: float) -> None:
        try:
            sink, _ = reopen_output(name, self._soundfont)
        except TuttiError:
            self._later(partial(setattr, self, "_retry_at", began + _RETRY_SECONDS))
        else:
            _settle(sink)
            self._later(partial(self._regain, name, sink))

    def _adopt(self, sink: Sink, output: Output, greeting: Iterable[Message] = ()) -> None:
        self._change(sink)
        self._output, self._has_opened = output, True
        self.send(greeting, 0.0)
        self._link.send(Opened(output, self.lead, _settled(sink)))

    def _seek(self) -> None:
        self.connected, self._retry_at = False, 0.0

    def _lose(self) -> None:
        self._seek()
        name = quote(self._output.name, 200)
        self._tell(f"the output {name} has gone; sound will return when it does")

    def _regain(self, name: str, sink: Sink) -> None:
        if self.connected or name != self._output.name:
            self._jobs.put(sink.close)
            return
        self._change(sink)
        # A synth that was only unplugged still holds the notes that were sounding then.
        self.send(all_notes_off(), 0.0)

    def _change(self, sink: Sink) -> None:
        self._release()
        self._jobs.put(self._sink.close)
        self._sink, self.connected, self._in_sight, self._last_due = sink, True, True, 0.0

    def _tell(self, text: str) -> None:
        self._link.send(Notice(text))
