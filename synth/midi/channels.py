"""Give notes their MIDI channels, one note at a time, for the player and the MIDI writer alike."""

from collections.abc import Hashable, Iterator

from ..errors import TuttiError
from ..score import BEND, PERCUSSION, Note, Score

NOTE_OFF, NOTE_ON, CONTROL_CHANGE, PROGRAM_CHANGE, PITCH_BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
PERCUSSION_CHANNEL = 9
MELODIC_CHANNELS = 15
PAN, SUSTAIN, ALL_NOTES_OFF = 10, 64, 123
BEND_CENTRE = 8192
BEND_STEPS = 4096  # to a semitone, at General MIDI's range of two
# Unisons that overlap without end would owe enough note-offs to flood a port. Beyond this many,
# those go just before the next strike, where they cut nothing that is heard.
_MOST_OWED = 64
# What a controller goes back to when its channel changes hands. The others go back to 0.
_RESTING = {7: 100, PAN: 64, 11: 127, 91: 40, 100: 127, 101: 127, BEND: BEND_CENTRE}

Message = tuple[int, ...]
Settings = dict[int, int]  # controller number or BEND -> value


def too_many_programs() -> TuttiError:
    return TuttiError(
        f"more than {MELODIC_CHANNELS} programs sound at once, and MIDI has only "
        f"{MELODIC_CHANNELS} channels beside percussion",
        "give some of the voices the same instrument",
    )


def programs_at_once(score: Score) -> int:
    """Return how many channels to keep for the score's programs; refuse it if there are too few."""
    voices = [voice for voice in score.voices if voice.program != PERCUSSION and voice.notes]
    programs = {voice.program for voice in voices}
    if len(programs) <= MELODIC_CHANNELS:
        return len(programs)
    notes = sorted((n.start, n.start + n.duration, v.program) for v in voices for n in v.notes)
    ends: dict[int, int] = {}
    most = 0
    for start, end, program in notes:
        ends = {other: until for other, until in ends.items() if until > start}
        ends[program] = max(end, ends.get(program, 0))
        most = max(most, len(ends))
        if most > MELODIC_CHANNELS:
            raise too_many_programs()
    return most


class _Held:
    """The notes of one pitch on one channel. MIDI cannot end one without the others."""

    __slots__ = ("end", "sounding", "struck")

    def __init__(self, end: float) -> None:
        self.end = end
        self.struck = 0
        self.sounding = 0


class _Channel:
    def __init__(self, number: int) -> None:
        self.number = number
        self.program: int | None = None
        self.owner: Hashable | None = None
        self.settings: Settings = {}
        self.held: dict[int, _Held] = {}
        self.last_used = 0

    def change(self, number: int, value: int) -> Message:
        self.settings[number] = value
        if number == BEND:
            return (PITCH_BEND | self.number, value & 0x7F, value >> 7)
        return (CONTROL_CHANGE | self.number, number, value)

    def adopt(self, settings: Settings) -> Iterator[Message]:
        """Yield the messages that bring the channel to exactly these settings."""
        for number in [number for number in self.settings if number not in settings]:
            yield self.change(number, _RESTING.get(number, 0))
            del self.settings[number]
        for number, value in settings.items():
            if self.settings.get(number) != value:
                yield self.change(number, value)


class Channels:
    """The state of one MIDI output: turns the notes of named parts into messages.

    A part keeps a channel of its own while any is free, and takes further ones for notes that
    overlap in unison or differ in bend or pan. After that, parts share by program. `reserved` is
    the number of programs that may sound at once; that many channels are never given to a program
    that has one already.
    """

    def __init__(self, reserved: int = 1) -> None:
        self.reserved = reserved
        self._all = [_Channel(number) for number in range(16)]
        self._melodic = [c for c in self._all if c.number != PERCUSSION_CHANNEL]
        self._homes: dict[Hashable, _Channel] = {}
        self._controls: dict[Hashable, Settings] = {}
        self._clock = 0

    def note_on(self, part: Hashable, program: int, note: Note, end: float) -> list[Message]:
        """Start a note that lasts until `end`. The last message is the note-on itself."""
        settings = self._controls.get(part) or {}
        if style := note.style:
            if style.bend:
                bend = min(16383, max(0, BEND_CENTRE + round(style.bend * BEND_STEPS)))
                settings = settings | {BEND: bend}
            if style.pan is not None:
                settings = settings | {PAN: style.pan}
        channel = self._homes.get(part)
        if (
            channel
            and channel.program == program
            and channel.owner == part
            and channel.settings == settings
            and note.pitch not in channel.held
        ):
            messages = []
        else:
            channel = self._choose(part, program, settings, note.pitch, end)
            messages = self._prepare(channel, part, program, settings)
        held = channel.held.get(note.pitch)
        if held is None:
            held = channel.held[note.pitch] = _Held(end)
        elif (owed := held.struck - held.sounding) >= _MOST_OWED:
            messages += [(NOTE_OFF | channel.number, note.pitch, 0)] * owed
            held.struck -= owed
        held.struck += 1
        held.sounding += 1
        self._clock += 1
        channel.last_used = self._clock
        messages.append((NOTE_ON | channel.number, note.pitch, note.velocity))
        return messages

    def note_off(self, channel: int, pitch: int) -> list[Message]:
        """End a note. Unisons that had to share a channel all end with the last of them."""
        notes = self._all[channel].held
        held = notes[pitch]
        held.sounding -= 1
        if held.sounding:
            return []
        del notes[pitch]
        return [(NOTE_OFF | channel, pitch, 0)] * held.struck

    def control(self, part: Hashable, program: int, number: int, value: int) -> list[Message]:
        """Change a controller, or `BEND`, for all that a part plays."""
        settings = self._controls.setdefault(part, {})
        messages = []
        if part not in self._homes and any(c.owner is None for c in self._melodic):
            channel = self._choose(part, program, settings, -1, 0)
            messages = self._prepare(channel, part, program, settings)
        settings[number] = value
        return messages + [c.change(number, value) for c in self._all if c.owner == part]

    def leave(self, part: Hashable) -> list[Message]:
        """Free the channels of a part that will start no more notes, and lift their pedals."""
        self._homes.pop(part, None)
        self._controls.pop(part, None)
        owned = [channel for channel in self._all if channel.owner == part]
        for channel in owned:
            channel.owner = None
        return [channel.change(SUSTAIN, 0) for channel in owned if channel.settings.get(SUSTAIN)]

    def silence(self) -> list[Message]:
        """End every note, and leave the channels at rest. Parts set them up again as they play."""
        messages: list[Message] = []
        for channel in self._all:
            for pitch, held in channel.held.items():
                messages += [(NOTE_OFF | channel.number, pitch, 0)] * held.struck
            messages.extend(channel.adopt({}))
            channel.held.clear()
            channel.program = channel.owner = None
        self._homes.clear()
        return messages

    def _choose(
        self, part: Hashable, program: int, settings: Settings, pitch: int, end: float
    ) -> _Channel:
        if program == PERCUSSION:
            return self._all[PERCUSSION_CHANNEL]

        def fits(channel: _Channel) -> bool:
            return not channel.held or (channel.settings == settings and pitch not in channel.held)

        home = self._homes.get(part)
        in_use = [c for c in self._melodic if c.owner is not None or c.held]
        kin = [c for c in in_use if c.program == program]
        kin.sort(key=lambda c: (c is not home, sum(held.sounding for held in c.held.values())))
        for channel in kin:
            if (channel is home or channel.owner == part) and fits(channel):
                return channel
        doubled = len(in_use) - len({c.program for c in in_use})
        if not kin or doubled < MELODIC_CHANNELS - self.reserved:
            if free := [c for c in self._melodic if c not in in_use]:
                return free[0]
            if idle := [c for c in in_use if not c.held]:
                return min(idle, key=lambda c: c.last_used)
        if not kin:
            # A loop may join while one program fills the channels. Its notes outlast the change.
            programs = [c.program for c in in_use]
            if spare := [c for c in in_use if programs.count(c.program) > 1]:
                return min(spare, key=lambda c: c.last_used)
            raise too_many_programs()
        # Unisons that end together lose nothing by sharing, and the part stays on one channel.
        first = kin[0]
        if first.settings == settings and pitch in first.held and first.held[pitch].end == end:
            return first
        return min(kin, key=lambda c: (not fits(c), pitch in c.held))

    def _prepare(
        self, channel: _Channel, part: Hashable, program: int, settings: Settings
    ) -> list[Message]:
        messages: list[Message] = []
        # A new owner says its program again: the synth may have been changed by hand meanwhile.
        if program != PERCUSSION and (channel.program != program or channel.owner is None):
            messages.append((PROGRAM_CHANGE | channel.number, program))
        if not channel.held or channel.owner is None or channel.program != program:
            channel.owner = part
        channel.program = program
        home = self._homes.get(part)
        if home is None or home.program != program or home.owner != part:
            self._homes[part] = channel
        messages.extend(channel.adopt(settings))
        return messages
