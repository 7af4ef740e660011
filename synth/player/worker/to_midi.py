"""Turn a timeline's notes into MIDI messages, and know what they have left sounding."""

from collections.abc import Callable
from fractions import Fraction
from itertools import count

from ...devices.output import TimedNote
from ...errors import TuttiError
from ...midi.channels import Channels
from ...midi.constants import ALL_NOTES_OFF, CONTROL_CHANGE, NOTE_OFF, SUSTAIN, Message
from ...midi.parts import Setup
from ...score import Note, Score
from ..messages import Finished, Notice
from ..scheduler.midi_clock import PULSE
from ..scheduler.track import Seat

_PITCHES = 128


def all_notes_off(struck: bytes = b"") -> list[Message]:
    """Silence every channel; and for synths that ignore that, each note that `struck` flags."""
    notes = [divmod(index, _PITCHES) for index, flag in enumerate(struck) if flag]
    messages: list[Message] = [(NOTE_OFF | channel, pitch, 0) for channel, pitch in notes]
    for channel in range(16):
        messages += [(CONTROL_CHANGE | channel, number, 0) for number in (SUSTAIN, ALL_NOTES_OFF)]
    return messages


class Performer:
    """The messages gather in `ready`, and what the shell should hear of in `news`."""

    def __init__(self, program_count: Callable[[], int]) -> None:
        self.ready: list[Message] = []
        self.news: list[Finished | Notice] = []
        self.struck = bytearray(16 * _PITCHES)
        self.struck_anew = False
        self.catching_up = False  # after a stall, what is long overdue is passed over
        self._program_count = program_count
        self._channels = Channels()
        self._sounding: dict[int, tuple[int, int]] = {}
        self._seated: set[Seat] = set()
        self._numbers = count()
        self._has_complained = False

    @property
    def pitches(self) -> tuple[int, ...]:
        return tuple(sorted({pitch for _, pitch in self._sounding.values()}))

    def silence(self) -> None:
        self.ready += self._channels.silence()
        self._sounding.clear()

    def begin(self, heading: Score) -> None:
        self._has_complained = False

    def strike(self, time: Fraction, seat: Seat, note: Note, end: Fraction) -> int:
        number = next(self._numbers)
        if self.catching_up:
            return number
        if seat not in self._seated:
            self._seated.add(seat)
            self._channels.reserved = self._program_count()
        until = float(end)
        try:
            *setup, note_on = self._channels.note_on(seat, Setup(seat[1][1]), note, until)
        except TuttiError as error:
            if not self._has_complained:
                self._has_complained = True
                self.news.append(Notice(f"some notes are left out: {error.message}"))
            return number
        channel = note_on[0] & 0x0F
        self._sounding[number] = channel, note.pitch
        if not self.struck[channel * _PITCHES + note.pitch]:
            self.struck[channel * _PITCHES + note.pitch] = self.struck_anew = True
        timed = TimedNote(note_on)
        timed.seconds = until - float(time)
        self.ready += *setup, timed
        return number

    def release(self, time: Fraction, number: int) -> None:
        if key := self._sounding.pop(number, None):
            self.ready += self._channels.note_off(*key)

    def control(self, time: Fraction, seat: Seat, number: int, value: int) -> None:
        self.ready += self._channels.control(seat, Setup(seat[1][1]), number, value)

    def leave(self, seat: Seat) -> None:
        self._seated.discard(seat)
        self.ready += self._channels.leave(seat)

    def clock(self, status: int) -> None:
        if status != PULSE or not self.catching_up:
            self.ready.append((status,))

    def panic(self) -> None:
        self.silence()
        self.ready += all_notes_off()

    def finish(self, reel: int, *, failed: bool) -> None:
        self.news.append(Finished(reel, failed))
