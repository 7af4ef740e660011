"""Hand each of the timeline's events to the output that its part is routed to."""

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import partial

from ...devices.output import NoteOutput, Owner, Part
from ...midi.constants import META, PULSE, SYSEX
from ...midi.controllers import Controllers, Settings
from ..api import Port
from ..events import (
    Alone,
    ClockMessage,
    ControlChange,
    Event,
    Mark,
    NoteOff,
    NoteOn,
    PartEvent,
    Parts,
    Stop,
    Swap,
    Verbatim,
)
from .jobs import Jobs
from .outlet import Call, Outlet
from .outputs import Outputs

_TAIL_SECONDS = 1.0  # for which a note is left to fade, before its channel is put to rest


class Router:
    """It knows the parts and their controllers, so that it can tell an output that is new."""

    def __init__(
        self, jobs: Jobs, tell: Callable[[str], None], restart_clock: Callable[[Port], None]
    ) -> None:
        self.outputs = Outputs(jobs, tell, self._greet)
        self.is_deaf = False  # to notes and pulses: in a pause, or when they are long overdue
        self._restart_clock = restart_clock
        self._parts: dict[Owner, tuple[Part, ...]] = {}
        self._controllers: dict[Hashable, Controllers] = {}
        self._sounding: dict[int, tuple[Outlet, int]] = {}
        self._routes: Collection[tuple[Port, int]] = ()
        self._clock_ports: dict[Port, float] = {}  # with the time of the last message
        self._file: Outlet | None = None  # where a file's own messages have gone
        self._is_relaying = False  # whether they still go there in place of its notes
        self._rest_at = 0.0
        self._due = 0.0
        self._at_once = False

    @property
    def pitches(self) -> tuple[int, ...]:
        return tuple(sorted({pitch for _, pitch in self._sounding.values()}))

    def take(self, events: Iterable[Event], due: float, *, at_once: bool = False) -> None:
        """With `at_once`, the events go ahead of any that wait."""
        self._due, self._at_once = due, at_once
        for event in events:
            self._route(event)
        if at_once:
            for outlet in self.outputs.all:
                outlet.output.flush(None if outlet.output.lead else due)
            self._at_once = False

    def reserve(self, routes: Collection[tuple[Port, int]]) -> None:
        for port, _ in self._routes:
            self.outputs[port].is_wanted = False
        self._routes = routes
        for port, _ in routes:
            self.outputs[port].is_wanted = True
        self._seat(self.outputs.all)

    def check(self, now: float) -> None:
        ports = {part.port for parts in self._parts.values() for part in parts}
        in_use = {self.outputs[port] for port in (*ports, *self._clock_ports)}
        self.outputs.check(now, in_use | {outlet for outlet, _ in self._sounding.values()})
        if now > self._rest_at and not self._file:
            self._rest_at = now + _TAIL_SECONDS
            for outlet in self.outputs.all:
                if not outlet.waiting:
                    outlet.output.rest()
                    outlet.flush(now + outlet.lead)

    def _route(self, event: Event) -> None:
        match event:
            case NoteOn(number, part, note, seconds):
                if not self.is_deaf:
                    due, outlet = self._due, self.outputs[part.port]
                    self._sounding[number] = outlet, note.pitch
                    self._play(
                        part, lambda output: output.note_on(number, part, note, seconds, due)
                    )
            case NoteOff(number):
                if sounding := self._sounding.pop(number, None):
                    self._send(sounding[0], lambda output: output.note_off(number))
            case ClockMessage(port, message):
                self._clock(port, message)
            case ControlChange(part, number, value):
                self._controllers.setdefault(part.key, Controllers()).take(number, value)
                self._play(part, lambda output: output.control(part, number, value))
            case Verbatim(message) if self._file:
                only_endings = self.is_deaf or not self._is_relaying
                self._send(self._file, lambda o: o.relay(message, only_endings=only_endings))
            case PartEvent(part, data):
                self._play(part, lambda output: output.event(part, data))
            case Mark("events", data) if SYSEX <= data[0] < META and not self._is_relaying:
                self._send(self.outputs.main, lambda output: output.message(tuple(data)))
            case Parts(owner, parts):
                self._change_parts(owner, parts)
            case Swap(owner):
                for part in self._parts.get(owner, ()):
                    self._controllers.pop(part.key, None)
                    self._play(part, partial(_restart, part))
            case Alone(is_so):
                self._set_alone(is_so)
            case Stop(panic):
                self._stop_relaying()
                self._sounding.clear()
                for outlet in self.outputs.all:
                    self._send(outlet, lambda output: output.panic() if panic else output.stop())

    def _send(self, outlet: Outlet, call: Call) -> None:
        if self._at_once:
            outlet.call(call)
        else:
            outlet.waiting.append((self._due, call))

    def _play(self, part: Part, call: Call) -> None:
        if not self._is_relaying or part not in self._parts[None]:
            self._send(self.outputs[part.port], call)

    def _clock(self, port: Port, message: tuple[int, ...]) -> None:
        outlet = self.outputs[port]
        # Two names may mean one output, which then has had this from the other.
        is_echo = any(
            due == self._due and other != port and self.outputs[other] is outlet
            for other, due in self._clock_ports.items()
        )
        self._clock_ports[port] = 0.0 if is_echo else self._due
        if not is_echo and (message[0] != PULSE or not self.is_deaf):
            self._send(outlet, lambda output: output.message(message))

    def _parts_on(self, outlet: Outlet) -> list[Part]:
        everyone = (part for parts in self._parts.values() for part in parts)
        return [part for part in everyone if self.outputs[part.port] is outlet]

    def _routes_on(self, outlet: Outlet) -> list[int]:
        return [channel for port, channel in self._routes if self.outputs[port] is outlet]

    def _seat(self, outlets: Collection[Outlet]) -> None:
        for outlet in outlets:
            self._send(outlet, partial(_seat, self._parts_on(outlet), self._routes_on(outlet)))
        if self._file and not self._has_to_itself(self._file):
            self._stop_relaying()

    def _change_parts(self, owner: Owner, parts: tuple[Part, ...]) -> None:
        old = self._parts.pop(owner, ())
        if parts:
            self._parts[owner] = parts
            self.outputs.has_complained = False
        for key in {part.key for part in old} - {part.key for part in parts}:
            self._controllers.pop(key, None)
            self._rest_at = self._due + _TAIL_SECONDS
        self._seat({self.outputs[part.port] for part in (*old, *parts)})

    def _has_to_itself(self, outlet: Outlet) -> bool:
        """Tell whether the one-off phrase is all that plays on an output, and is all there."""
        is_alone = self._parts_on(outlet) == list(self._parts.get(None, ())) != []
        return is_alone and outlet.output.takes_midi and not self._routes_on(outlet)

    def _set_alone(self, is_so: bool) -> None:
        main, parts = self.outputs.main, self._parts.get(None, ())
        if self._file:
            self._send(self._file, lambda output: output.end_file())
        is_busy = any(outlet is main for outlet, _ in self._sounding.values())
        self._is_relaying = is_so and not is_busy and self._has_to_itself(main)
        self._file = main if self._is_relaying else None
        if self._file:
            self._send(main, lambda output: output.begin_file(parts))

    def _stop_relaying(self) -> None:
        """Have a file go on as notes, which can share an output with others."""
        if self._is_relaying:
            self._is_relaying = False
            self._send_controllers(self._parts.get(None, ()))

    def _send_controllers(self, parts: Collection[Part]) -> None:
        for part in {part.key: part for part in parts}.values():
            if controllers := self._controllers.get(part.key):
                self._play(part, partial(_restore, part, dict(controllers.values)))

    def _greet(self, outlet: Outlet) -> None:
        self._is_relaying = self._is_relaying and self._file is self.outputs.main is not outlet
        self._due = min((due for due, _ in outlet.waiting), default=self._due)
        # A new device has to be set up before it plays what was waiting for it.
        waiting = list(outlet.waiting)
        outlet.waiting.clear()
        self._seat([outlet])
        self._send_controllers(self._parts_on(outlet))
        outlet.waiting += waiting
        for port in self._clock_ports:
            if self.outputs[port] is outlet:
                self._restart_clock(port)


def _seat(parts: Collection[Part], routes: Collection[int], output: NoteOutput) -> None:
    output.seat(parts, routes)


def _restart(part: Part, output: NoteOutput) -> None:
    output.restart(part)


def _restore(part: Part, settings: Settings, output: NoteOutput) -> None:
    for number, value in Controllers().adopt(settings):
        output.control(part, number, value)
