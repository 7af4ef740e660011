"""Play notes on something that takes MIDI messages, with sixteen channels of its own."""

from collections import Counter
from collections.abc import Collection, Hashable, Set

from ..midi.channels import Channels
from ..midi.constants import (
    ALL_NOTES_OFF,
    CHANNELS,
    CONTROL_CHANGE,
    NOTE_OFF,
    NOTE_ON,
    PERCUSSION_CHANNEL,
    SUSTAIN,
    Message,
)
from ..midi.parts import Setup
from ..score import PERCUSSION, Note
from .output import NoteOutput, Part, Sink

PITCHES = 128


class MidiOutput(NoteOutput):
    """It flags in `struck` each channel and pitch that has had a note.

    A synth with `fixed_drums` has them on channel 10 and nowhere else, whatever a route says.
    """

    takes_midi = True

    def __init__(self, sink: Sink, struck: bytearray, *, fixed_drums: bool = False) -> None:
        self.sink, self.lead = sink, sink.lead
        self._struck = struck
        self._fixed_drums = fixed_drums
        self._channels = Channels()
        self._keys: Set[Hashable] = set()
        self._ready: list[Message] = []
        self._sounding: dict[int, tuple[int, int]] = {}
        self._relayed: Counter[tuple[int, int]] = Counter()  # a file's notes that sound
        self._pedalled: set[int] = set()  # the channels whose pedal it has touched

    def seat(self, parts: Collection[Part], routes: Collection[int]) -> None:
        keys, setups = {part.key for part in parts}, [self._setup(part) for part in parts]
        for key in self._keys - keys:
            self._ready += self._channels.leave(key)
        self._keys = keys
        free = {s.sound for s in setups if s.program != PERCUSSION and not s.routed}
        self._channels.reserved = len(free)
        self._channels.expect([*setups, *(Setup(channel=n, routed=True) for n in routes)])

    def note_on(self, number: int, part: Part, note: Note, seconds: float, due: float) -> None:
        end = round(due + seconds, 6)
        self._ready += self._channels.note_on(part.key, self._setup(part), note, end)
        channel = self._ready[-1][0] & 0x0F
        self._sounding[number] = channel, note.pitch
        self._struck[channel * PITCHES + note.pitch] = True

    def note_off(self, number: int) -> None:
        if place := self._sounding.pop(number, None):
            self._ready += self._channels.note_off(*place)

    def control(self, part: Part, number: int, value: int) -> None:
        self._ready += self._channels.control(part.key, self._setup(part), number, value)

    def event(self, part: Part, data: bytes) -> None:
        self._ready += self._channels.event(part.key, self._setup(part), data)

    def restart(self, part: Part) -> None:
        self._ready += self._channels.restart(part.key)

    def message(self, message: Message) -> None:
        self._ready += self._channels.relay(message)

    def begin_file(self, parts: Collection[Part]) -> None:
        # A file takes a synth at rest for granted, with the piano where it names no program.
        self.rest()
        for part in parts:
            if not part.setup.asked:
                self._ready += self._channels.seat(part.key, part.setup)
                self._channels.leave(part.key)

    def relay(self, message: Message, *, only_endings: bool) -> None:
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        is_ending = kind == NOTE_OFF or (kind == NOTE_ON and not message[2])
        if is_ending and self._relayed[channel, message[1]]:
            self._relayed[channel, message[1]] -= 1
            if only_endings:
                self._ready += self._channels.note_off(channel, message[1])
        if only_endings:
            return
        self._ready += self._channels.relay(message)
        if kind == NOTE_ON and not is_ending:
            self._relayed[channel, message[1]] += 1
            self._struck[channel * PITCHES + message[1]] = True
        elif kind == CONTROL_CHANGE and message[1] == SUSTAIN:
            (self._pedalled.add if message[2] else self._pedalled.discard)(channel)

    def end_file(self) -> None:
        for place in self._relayed.elements():
            self._ready += self._channels.note_off(*place)
        for channel in sorted(self._pedalled):
            self._ready += self._channels.relay((CONTROL_CHANGE | channel, SUSTAIN, 0))
        self._relayed.clear()
        self._pedalled.clear()

    def rest(self) -> None:
        self._ready += self._channels.rest()

    def stop(self, *, anew: bool = False) -> None:
        self._ready += self._channels.silence() if anew else self._channels.stop()
        for notes in (self._sounding, self._relayed, self._pedalled):
            notes.clear()

    def panic(self, struck: bytes = b"") -> None:
        self.stop(anew=True)
        notes = (divmod(index, PITCHES) for index, flag in enumerate(struck) if flag)
        self._ready += [(NOTE_OFF | channel, pitch, 0) for channel, pitch in notes]
        for channel in range(CHANNELS):
            self._ready += [(CONTROL_CHANGE | channel, n, 0) for n in (SUSTAIN, ALL_NOTES_OFF)]

    def flush(self, due: float | None) -> None:
        send = self.sink.send
        for message in self._ready:
            send(message, due or 0.0)
        self._ready.clear()

    def close(self) -> None:
        self.sink.close()

    def _setup(self, part: Part) -> Setup:
        setup = part.setup
        is_astray = (setup.program == PERCUSSION) != (setup.channel == PERCUSSION_CHANNEL)
        if self._fixed_drums and setup.routed and is_astray:
            return setup._replace(routed=False, channel=None)
        return setup
