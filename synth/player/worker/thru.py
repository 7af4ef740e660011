"""Let a keyboard be heard, as one more part."""

from collections.abc import Callable
from functools import partial
from itertools import count
from typing import TYPE_CHECKING

from ...devices.input.received import LOST, Received
from ...devices.names import leads_back
from ...devices.output import Part, part_of
from ...errors import quote
from ...midi.constants import BEND_CENTRE, SUSTAIN, Message
from ...score import BEND, Note
from ..events import ControlChange, Event, NoteOff, NoteOn, PartEvent, Parts
from ..messages import Thru
from .jobs import Jobs, Reply
from .outputs import Outputs

if TYPE_CHECKING:
    from ...devices.input.listener import MidiInput

_OWNER = ("thru",)  # like no loop's name
_USUAL_SECONDS = 0.5  # of a note, for outputs that have to be told beforehand


class Keyboard:
    def __init__(
        self,
        jobs: Jobs,
        outputs: Outputs,
        tell: Callable[[str], None],
        play: Callable[[list[Event]], None],
    ) -> None:
        self.played: list[tuple[float, Message]] = []  # note-ons and note-offs, for `:record`
        self._jobs, self._outputs, self._tell, self._play = jobs, outputs, tell, play
        self._input: MidiInput | None = None
        self._request: str | None = None
        self._part: Part | None = None
        self._held: dict[tuple[int, int], int] = {}  # by channel and pitch
        self._numbers = count(-1, -1)  # apart from the timeline's
        self._is_pedalled = self._echoes = False

    def set(self, order: Thru, reply: Reply) -> None:
        part = None if order.voice is None else part_of(_OWNER, 0, order.voice)

        def adopt(new: "MidiInput | None") -> None:
            if self._input and new is not self._input:
                self._jobs.add(self._input.close)
            if part != self._part or new is not self._input:
                self._play([*self._release(), Parts(_OWNER, ())])
                self._play([Parts(_OWNER, (part,))] if part else [])
            self._input, self._request, self._part = new, order.request, part
            reply(new.name if new else "")

        if part is None:
            adopt(None)
        elif self._input and order.request in (self._request, self._input.name):
            adopt(self._input)
        else:
            self._jobs.attempt(partial(self._open, order.request), adopt, reply)

    def _open(self, request: str | None) -> "MidiInput":
        from ...devices.input.listener import MidiInput

        def hear(received: Received) -> None:
            if received.kind != "clock":
                self._jobs.later(partial(self._hear, received))

        return MidiInput(request, hear, self._tell)

    def _hear(self, received: Received) -> None:
        time, kind, number, value, message = received
        if (part := self._part) is None:
            return
        if kind in ("note_on", "note_off"):
            self.played.append((time, message))
        if self._would_echo(part):
            return
        events: list[Event] = []
        if kind in ("note_on", "note_off"):
            key = message[0] & 0x0F, number
            if key in self._held:
                events.append(NoteOff(self._held.pop(key)))
            if kind == "note_on":
                self._held[key] = serial = next(self._numbers)
                events.append(NoteOn(serial, part, Note(0, 1, number, value), _USUAL_SECONDS))
        elif kind == "control_change":
            self._is_pedalled = value > 0 if number == SUSTAIN else self._is_pedalled
            events.append(ControlChange(part, number, value))
        elif kind == "pitchwheel":
            events.append(ControlChange(part, BEND, value + BEND_CENTRE))
        elif kind in ("aftertouch", "polytouch"):
            events.append(PartEvent(part, bytes(message)))
        elif kind == LOST:
            events = self._release()
        self._play(events)

    def _would_echo(self, part: Part) -> bool:
        """Tell whether what is played would come back to be played again, without end."""
        source, output = self._input.name if self._input else "", self._outputs[part.port].about
        echoed, self._echoes = self._echoes, leads_back(output.name, source)
        if self._echoes and not echoed:
            self._play(self._release())
            self._tell(f"{quote(source, 200)} is not passed on, since the output leads back to it")
        return self._echoes

    def _release(self) -> list[Event]:
        events: list[Event] = [NoteOff(serial) for serial in self._held.values()]
        if self._part and self._is_pedalled:
            events.append(ControlChange(self._part, SUSTAIN, 0))
        self._held, self._is_pedalled = {}, False
        return events
