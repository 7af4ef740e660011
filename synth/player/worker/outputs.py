"""The player process's outputs: open them, change them, and get back those that have vanished."""

import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial

from ...audio import Studio
from ...devices.choice import (
    BUILTIN,
    full_name,
    is_called,
    is_midi,
    is_there,
    open_default,
    open_output,
    reopen_output,
)
from ...devices.midi_output import PITCHES, MidiOutput
from ...devices.midi_port import MidiPort
from ...devices.names import Absent
from ...devices.output import NO_OUTPUT, NoteOutput, Output, Sink
from ...errors import TuttiError, quote
from ...midi.constants import CHANNELS
from ..api import Port
from ..messages import Open, Opened
from .jobs import Jobs, Reply
from .outlet import Outlet

_RETRY_SECONDS = 2.0  # a new client disturbs other programs, so only a sighting brings it sooner
_CLOSING_SECONDS = 3

_Found = tuple[Sink | NoteOutput | None, Output]  # with no device, if it is open already


def _settled(device: object) -> float:
    return device.settled if isinstance(device, MidiPort) else 0.0


class Outputs:
    """`on_change` is called for an outlet that has a new device, or other parts to play."""

    def __init__(
        self, jobs: Jobs, tell: Callable[[str], None], on_change: Callable[[Outlet], None]
    ) -> None:
        self.struck = bytearray(CHANNELS * PITCHES)
        self.has_complained = False
        self._jobs, self._tell, self._on_change = jobs, tell, on_change
        self._studio = Studio()
        self._latencies: dict[str, float] = {}
        self._owed = b""  # the notes that a player before this one may have left sounding
        self._pauses: dict[object, Callable[[], AbstractContextManager[None]]] = {}
        self._by_port: dict[Port, Outlet] = {None: Outlet(NO_OUTPUT, self._complain)}
        self.all = [self.main]
        self.main.is_connected = True

    @property
    def main(self) -> Outlet:
        return self._by_port[None]

    @property
    def lead(self) -> float:
        return max(0.0, *(outlet.lead for outlet in self.all))

    def __getitem__(self, port: Port) -> Outlet:
        if port is not None and port not in self._by_port:
            self.connect(port, self._tell_refusal)
        return self._by_port[port]

    def open(self, order: Open, reply: Reply) -> None:
        self._studio, self._owed = order.studio, order.struck or b""
        request, adopt = order.request, partial(self._make_main, reply)
        if request is None:
            job = partial(open_default, order.remembered, self._studio, self._tell)
            self._jobs.attempt(job, adopt, reply)
        elif order.struck is None:
            self._jobs.attempt(partial(self._find, request), adopt, reply)
        else:
            absent = (None, Output(request, request))
            self._jobs.attempt(partial(self._find_again, request), adopt, lambda _: adopt(absent))

    def connect(self, request: str, reply: Reply) -> None:
        """Open an output for routes. Until it is there, what they play goes nowhere."""
        if outlet := self._by_port.get(request):
            outlet.is_wanted = True
            self._jobs.add(partial(self._jobs.later, lambda: reply(self._name_of(request))))
            return
        outlet = Outlet(Output(request, request), self._complain)
        outlet.retry_at = None
        self._assign(request, outlet)

        def succeed(found: _Found) -> None:
            self._regain(outlet, found)
            reply(found[1].name)

        def fail(error: TuttiError) -> None:
            if isinstance(error, Absent):
                outlet.retry_at = time.perf_counter() + _RETRY_SECONDS
                self._tell(f"no output is called {quote(request, 200)} yet; its routes will wait")
            elif reply != self._tell_refusal:
                self._forget(outlet)
            reply(request if isinstance(error, Absent) else error)

        self._jobs.attempt(partial(self._find, request), succeed, fail)

    def set_latency(self, request: str, seconds: float) -> None:
        self._latencies.pop(request, None)
        self._latencies[request] = seconds
        for outlet in self.all:
            self._line_up(outlet)

    def check(self, now: float, in_use: Collection[Outlet]) -> None:
        # libjack allows no new client while one of the old server's is open, so these go first.
        for outlet in self.all:
            if outlet.port and outlet.port.has_lost_server():
                self._close(outlet.exchange(NoteOutput(), now))
                self._lose(outlet)
        for outlet in self.all:
            if not outlet.is_wanted and outlet is not self.main and outlet not in in_use:
                self._forget(outlet)
            else:
                self._watch(outlet, now)

    def close(self) -> None:
        for outlet in self.all:
            self._close(outlet.exchange(NoteOutput(), time.perf_counter()))
        self._jobs.finish(_CLOSING_SECONDS)

    # These run as jobs.

    def _find(self, request: str) -> _Found:
        if not any(outlet.has_opened for outlet in self.all):
            return open_output(request, self._studio)  # and nothing waits for it to settle
        name = full_name(request)
        if self._called(name):
            return None, Output(name, name)
        with self._turn(is_midi(name)):
            return self._settle(open_output(name, self._studio))

    def _find_again(self, name: str) -> _Found:
        # A search in this process would hold up the notes of the other outputs.
        if len(self.all) > 1 and not is_there(name):
            raise Absent(name)
        with self._turn(is_midi(name)):
            return self._settle(reopen_output(name, self._studio))

    @staticmethod
    def _settle(found: _Found) -> _Found:
        time.sleep(max(0.0, _settled(found[0]) - time.perf_counter()))
        return found

    @contextmanager
    def _turn(self, uses_rtmidi: bool) -> Iterator[None]:
        """rtmidi holds the interpreter while it waits for JACK, which waits for built-in sound."""
        with ExitStack() as stack:
            for pause in list(self._pauses.values()) if uses_rtmidi else ():
                stack.enter_context(pause())
            yield

    # These run between notes.

    def _called(self, name: str) -> Outlet | None:
        return next((o for o in self.all if o.about.name == name and o.is_connected), None)

    def _name_of(self, request: str) -> str:
        outlet = self._by_port.get(request)
        return outlet.about.name if outlet else request

    def _make_main(self, reply: Reply, found: _Found) -> None:
        (device, about), old = found, self.main
        new = next((o for o in self.all if o.about.name == about.name and o.has_opened), None)
        if new is None:
            new = Outlet(about, self._complain)
            new.has_opened = True
        elif device is None:
            # The port keeps its connections; those who joined late only need the programs.
            new.waiting.append((time.perf_counter() + self.lead, lambda o: o.stop(anew=True)))
        self._assign(None, new)
        if old not in self.all:
            new.waiting = new.waiting or old.waiting
        elif old is not new:
            self._on_change(old)
        if device is not None:
            self._attach(new, device, about)
        elif not new.is_connected:
            new.is_connected = True
            self._lose(new)
        self._on_change(new)
        reply(Opened(new.about, _settled(device)))

    def _regain(self, outlet: Outlet, found: _Found) -> None:
        device, about = found
        is_needless = outlet not in self.all or outlet.is_connected
        if device is not None and (is_needless or self._called(about.name)):
            self._close(self._wrapped(device, about))
            device = None
        if is_needless:
            return
        if device is not None:
            is_back = outlet.has_opened
            self._attach(outlet, device, about)
            if is_back and not self._owed:
                # A synth that was only unplugged still holds the notes that were sounding then.
                outlet.output.panic()
        elif other := self._called(about.name):
            for port in [port for port, old in self._by_port.items() if old is outlet]:
                self._assign(port, other)
            outlet = other
        else:
            outlet.retry_at = 0.0
            return
        self._by_port.setdefault(about.name, outlet)
        self._on_change(outlet)

    def _wrapped(self, device: Sink | NoteOutput, about: Output) -> NoteOutput:
        if isinstance(device, NoteOutput):
            return device
        return MidiOutput(device, self.struck, fixed_drums=about.name == BUILTIN)

    def _attach(self, outlet: Outlet, device: Sink | NoteOutput, about: Output) -> None:
        output = self._wrapped(device, about)
        if about.name == BUILTIN:
            self._pauses[output] = device.off_jack  # type: ignore[union-attr]
        self._close(outlet.exchange(output, time.perf_counter()))
        outlet.about = about
        outlet.is_connected = outlet.has_opened = outlet.is_in_sight = True
        self._line_up(outlet)
        if self._owed:
            output.panic(self._owed)

    def _assign(self, port: Port, outlet: Outlet) -> None:
        self._by_port[port] = outlet
        self._tidy()

    def _forget(self, outlet: Outlet) -> None:
        self._by_port = {port: o for port, o in self._by_port.items() if o is not outlet}
        self._tidy()

    def _tidy(self) -> None:
        before, self.all = self.all, list(dict.fromkeys(self._by_port.values()))
        for outlet in before:
            if outlet not in self.all:
                self._close(outlet.exchange(NoteOutput(), time.perf_counter()))

    def _close(self, output: NoteOutput) -> None:
        def close() -> None:
            with self._turn(isinstance(output, MidiOutput) and isinstance(output.sink, MidiPort)):
                output.close()

        self._pauses.pop(output, None)
        self._jobs.add(close)

    def _line_up(self, outlet: Outlet) -> None:
        fitting = (s for name, s in self._latencies.items() if is_called(outlet.about.name, name))
        *_, outlet.latency = 0.0, *fitting

    def _watch(self, outlet: Outlet, now: float) -> None:
        was_in_sight, name = outlet.is_in_sight, outlet.about.name
        outlet.is_in_sight = outlet.port.exists() if outlet.port else outlet.is_connected
        if outlet.is_connected:
            if not outlet.is_in_sight:
                self._lose(outlet)
        elif outlet.retry_at is not None and (
            now > outlet.retry_at or outlet.is_in_sight > was_in_sight
        ):
            outlet.retry_at = None
            self._jobs.attempt(
                partial(self._find_again if outlet.has_opened else self._find, name),
                partial(self._regain, outlet),
                lambda _: setattr(outlet, "retry_at", now + _RETRY_SECONDS),
            )

    def _lose(self, outlet: Outlet) -> None:
        if outlet.is_connected:
            name = quote(outlet.about.name, 200)
            self._tell(f"the output {name} has gone; sound will return when it does")
        outlet.is_connected, outlet.retry_at = False, 0.0

    def _complain(self, error: TuttiError) -> None:
        if not self.has_complained:
            self.has_complained = True
            self._tell(f"some notes are left out: {error.message}")

    def _tell_refusal(self, answer: object) -> None:
        if isinstance(answer, TuttiError):
            self._tell(f"a route has no output: {answer.message}")
