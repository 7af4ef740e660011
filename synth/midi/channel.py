"""One channel of an output, as the messages that were sent have left it."""

from ..score import PERCUSSION, Bank
from .constants import (
    BANK,
    FINE_BANK,
    NO_PARAMETER,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM_CHANGE,
    Message,
)
from .controllers import Controllers, Settings, control_message, control_of
from .parts import USUAL_SOUND, Setup, Sound

# Unisons that overlap without end would owe enough note-offs to flood a port. Beyond this many,
# those go just before the next strike, where they cut nothing that is heard.
_MOST_OWED = 64
_UNKNOWN_SOUND = (-1, -1, -1)


class Held:
    """The notes of one pitch on one channel. MIDI cannot end one without the others."""

    __slots__ = ("end", "sounding", "struck")

    def __init__(self, end: float) -> None:
        self.end = end
        self.struck = 0
        self.sounding = 0


class Channel:
    def __init__(self, number: int) -> None:
        self.number = number
        self.owner: object = None
        self.setup = Setup()  # of the last part to play here
        self.controllers = Controllers()
        self.held: dict[int, Held] = {}
        self.last_used = 0
        self._bank: dict[int, int] = {}  # which waits for the next change of program
        self._standing: Sound | None = None  # if any was sent

    def strike(self, pitch: int, velocity: int, end: float, messages: list[Message]) -> None:
        held = self.held.get(pitch)
        if held is None:
            held = self.held[pitch] = Held(end)
        elif (owed := held.struck - held.sounding) >= _MOST_OWED:
            messages += [(NOTE_OFF | self.number, pitch, 0)] * owed
            held.struck -= owed
        held.struck += 1
        held.sounding += 1
        messages.append((NOTE_ON | self.number, pitch, velocity))

    def change(self, number: int, value: int) -> Message:
        if number in (BANK, FINE_BANK):
            self._bank[number] = value
        else:
            self.controllers.take(number, value)
        return control_message(self.number, number, value)

    def adopt(self, settings: Settings) -> list[Message]:
        return [control_message(self.number, *pair) for pair in self.controllers.adopt(settings)]

    def take_up(self, setup: Setup) -> list[Message]:
        """Return the bank and program that a part needs here, unless they stand."""
        self.setup, sound = setup, setup.sound
        if setup.asked or setup.routed:
            is_needed = setup.asked
        elif setup.channel is not None or setup.program == PERCUSSION:
            is_needed = self._standing not in (None, USUAL_SOUND) or bool(sound[2])
        else:
            is_needed = True
        if self._standing == sound:
            return []
        messages = []
        for number, given in zip((BANK, FINE_BANK), setup.bank or Bank(), strict=True):
            waiting = self._bank.get(number)
            if (is_needed and waiting and given is None) or given not in (None, waiting):
                messages.append(self.change(number, given or 0))
        if is_needed:
            self._standing = sound
            messages.append((PROGRAM_CHANGE | self.number, sound[2]))
        return messages

    def hear(self, message: Message) -> None:
        """Keep track of a message that was made elsewhere."""
        kind = message[0] & 0xF0
        if control := control_of(message):
            self.change(*control)
        elif kind == PROGRAM_CHANGE:
            self._standing = (self._bank.get(BANK, 0), self._bank.get(FINE_BANK, 0), message[1])
        elif kind == NOTE_ON and message[2]:
            self.strike(message[1], message[2], 0, [])
        elif kind in (NOTE_ON, NOTE_OFF) and (held := self.held.get(message[1])):
            held.struck -= 1
            held.sounding -= 1
            if held.sounding <= 0:
                del self.held[message[1]]

    def rest(self) -> list[Message]:
        """End the notes, and undo all but the program, which stands until another is needed."""
        messages: list[Message] = []
        for pitch, held in self.held.items():
            messages += [(NOTE_OFF | self.number, pitch, 0)] * held.struck
        self.held.clear()
        messages += self.adopt({})
        changes = self.controllers.choose(NO_PARAMETER)
        changes += [(number, 0) for number, value in self._bank.items() if value]
        self._bank.clear()
        return messages + [control_message(self.number, *pair) for pair in changes]

    def reset(self) -> None:
        """The synth has been told to put everything to rest."""
        self.controllers, self._bank, self._standing = Controllers(), {}, None

    def doubt(self) -> None:
        """The program may stand no longer."""
        self._standing = None if self._standing in (None, USUAL_SOUND) else _UNKNOWN_SOUND
