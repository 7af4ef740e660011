"""What the scheduler gives out, to the outputs and to a transcript alike."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..devices.output import Owner, Part
from ..midi.constants import Message
from ..score import Note, Score
from .api import Port


class NoteOn(NamedTuple):
    number: int
    part: Part
    note: Note  # its times are those of its Score
    seconds: float  # for which it should last


class NoteOff(NamedTuple):
    number: int


class ControlChange(NamedTuple):
    part: Part
    number: int
    value: int


class PartEvent(NamedTuple):
    """One of a voice's `events`."""

    part: Part
    data: bytes


class Parts(NamedTuple):
    """The parts that a loop or phrase has from now on. Any other of its parts has left."""

    owner: Owner
    parts: tuple[Part, ...]


class Swap(NamedTuple):
    """A loop has new music, for which the controllers of the old do not hold."""

    owner: Owner


class Alone(NamedTuple):
    """Whether a MIDI file plays by itself, and so is given out as `Verbatim` too."""

    is_so: bool


class Verbatim(NamedTuple):
    message: Message


class Lead(NamedTuple):
    """The bars are now those of this music, which has a bar line at the position `downbeat`."""

    heading: Score
    downbeat: Fraction
    is_grid: bool


class Mark(NamedTuple):
    """An entry for one of a Score's own fields, such as `tempos` or `markers`."""

    field: str
    value: Any


class ClockMessage(NamedTuple):
    port: Port
    message: Message


class Proposal(NamedTuple):
    """A tempo for the clock that is followed."""

    tempo: Fraction


class Stop(NamedTuple):
    panic: bool = False


class Finished(NamedTuple):
    """The last note of a source has ended, or the source was dropped."""

    source: int
    failed: bool = False


Heard = NoteOn | NoteOff | ControlChange | PartEvent | Parts | Swap | Lead | Mark | Stop
Event = Heard | Alone | Verbatim | ClockMessage | Proposal | Finished


class Step(NamedTuple):
    """What happens at one moment."""

    seconds: float
    position: Fraction  # in quarter notes, as a Score of the whole performance would count them
    events: Sequence[Event]
