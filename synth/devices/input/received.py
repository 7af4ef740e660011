"""What comes from a MIDI input. It is apart from mido, which the player does not load."""

from typing import NamedTuple

from ...midi.constants import Message

LOST = "lost"  # the kind that says that the input has gone, with whatever keys were down


class Received(NamedTuple):
    time: float  # seconds on `time.perf_counter()`
    kind: str  # mido's name for it; a note-on with no velocity is a `note_off`
    number: int = 0  # the pitch, controller or program
    value: int = 0  # the velocity, setting or bend (from -8192), or a song position in sixteenths
    message: Message = ()
