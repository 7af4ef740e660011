"""Give notes their MIDI channels, one note at a time, for the player and the writers alike."""

from collections.abc import Hashable, Iterable

from ..score import BEND, PERCUSSION, Bank, Note
from .channel import Channel
from .constants import (
    BANK,
    BEND_CENTRE,
    BEND_STEPS,
    CHANNELS,
    FINE_BANK,
    KEY_PRESSURE,
    META,
    NOTE_OFF,
    PAN,
    PERCUSSION_CHANNEL,
    SUSTAIN,
    SYSEX,
    Message,
)
from .controllers import (
    ENTRIES,
    RESTING_MASTERS,
    Controllers,
    Settings,
    control_message,
    control_of,
    is_reset,
    master_message,
    master_of,
)
from .parts import Setup, too_many_programs


class _Part:
    __slots__ = ("bank", "controllers", "home", "route")

    def __init__(self) -> None:
        self.controllers = Controllers()
        self.bank: Bank | None = None  # if its controls have chosen one
        self.home: Channel | None = None
        self.route: int | None = None


class Channels:
    """The state of one MIDI output: turns the notes of named parts into messages.

    A routed part has its channel whatever happens, and a part from a file has its own if that is
    free. Any other keeps a channel to itself while one is free, and takes further ones for notes
    that overlap in unison or differ in bend or pan. After that, parts share by program. `reserved`
    is the number of programs that may sound at once; that many channels are never given to a
    program that has one already.
    """

    def __init__(self, reserved: int = 1) -> None:
        self.reserved = reserved
        self._all = [Channel(number) for number in range(CHANNELS)]
        self._parts: dict[Hashable, _Part] = {}
        self._routes: set[int | None] = set()
        self._wishes: set[int | None] = set()
        self._open: list[Channel] = []  # to parts with no route, in the order that they are given
        self._masters: set[int] = set()
        self._clock = 0
        self._survey()

    def expect(self, setups: Iterable[Setup]) -> None:
        """Keep channels ahead for these, in place of those that were expected before.

        Other parts keep off a route's channel, and take the channel of a file's part last.
        """
        claims = {(setup.channel, setup.routed) for setup in setups}
        self._routes = {channel for channel, routed in claims if routed}
        self._wishes = {channel for channel, _ in claims}
        self._survey()

    def note_on(self, key: Hashable, setup: Setup, note: Note, end: float) -> list[Message]:
        """Start a note that lasts until `end`. The last message is the note-on itself."""
        part = self._parts.get(key) or self._parts.setdefault(key, _Part())
        if part.bank:
            setup = setup._replace(bank=part.bank)
        settings = part.controllers.values
        if style := note.style:
            if style.bend:
                bend = min(16383, max(0, BEND_CENTRE + round(style.bend * BEND_STEPS)))
                settings = settings | {BEND: bend}
            if style.pan is not None:
                settings = settings | {PAN: style.pan}
        channel = part.home
        if (
            channel
            and channel.owner is part
            and channel.setup == setup
            and channel.controllers.values == settings
            and note.pitch not in channel.held
        ):
            messages = []
        else:
            channel = self._choose(part, setup, settings, note.pitch, end)
            messages = self._prepare(channel, part, setup, settings)
        self._clock += 1
        channel.last_used = self._clock
        channel.strike(note.pitch, note.velocity, end, messages)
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

    def control(self, key: Hashable, setup: Setup, number: int, value: int) -> list[Message]:
        """Change a controller, or `BEND`, for all that a part plays."""
        part = self._parts.setdefault(key, _Part())
        if is_bank := number in (BANK, FINE_BANK):
            coarse, fine = part.bank or setup.bank or Bank()
            part.bank = Bank(value, fine) if number == BANK else Bank(coarse, value)
        messages = [] if is_bank and not setup.routed else self._seat(part, setup)
        for channel in self._channels_of(part):
            if number in ENTRIES:
                choice = channel.controllers.choose(part.controllers.chosen)
                messages += [control_message(channel.number, *pair) for pair in choice]
            messages.append(channel.change(number, value))
        if not is_bank:
            part.controllers.take(number, value)
        return messages

    def seat(self, key: Hashable, setup: Setup) -> list[Message]:
        """Set a channel up for a part, ahead of its first note."""
        return self._seat(self._parts.setdefault(key, _Part()), setup)

    def event(self, key: Hashable, setup: Setup, data: bytes) -> list[Message]:
        """Send one of a voice's `events` where its part plays."""
        if data[0] >= SYSEX:
            return self.relay(tuple(data))
        if control := control_of(data):
            return self.control(key, setup, *control)
        part = self._parts.setdefault(key, _Part())
        messages, kind = self._seat(part, setup), data[0] & 0xF0
        channels = self._channels_of(part)
        if kind == KEY_PRESSURE:
            channels = [c for c in channels if data[1] in c.held] or channels[:1]
        for channel in channels:
            messages.append((kind | channel.number, *data[1:]))
            channel.hear(messages[-1])
        return messages

    def relay(self, message: Message) -> list[Message]:
        """Pass on a message of no part, unless it is a meta event or would upset a part."""
        if message[0] < SYSEX:
            channel = self._all[message[0] & 0x0F]
            if channel.owner or channel.number in self._routes:
                return []
            channel.hear(message)
        elif is_reset(message):
            if any(channel.owner for channel in self._all):
                return []
            self._masters.clear()
            for channel in self._all:
                channel.reset()
        elif master := master_of(message):
            self._masters.add(master[0])
        return [] if message[0] == META else [message]

    def restart(self, key: Hashable) -> list[Message]:
        """Keep a part's channels for its next music, but forget its controls and lift its pedal."""
        part = self._parts.get(key) or _Part()
        part.controllers, part.bank = Controllers(), None
        pedalled = [c for c in self._channels_of(part) if c.controllers.values.get(SUSTAIN)]
        return [channel.change(SUSTAIN, 0) for channel in pedalled]

    def leave(self, key: Hashable) -> list[Message]:
        """Free the channels of a part that will start no more notes, and lift their pedals."""
        messages = self.restart(key)
        if part := self._parts.pop(key, None):
            for channel in self._all:
                if channel.owner is part:
                    heirs = (p for p in self._parts.values() if p.route == channel.number)
                    channel.owner = next(heirs, None)
            if part.route is not None:
                self._survey()
        return messages

    def rest(self) -> list[Message]:
        """Undo what was changed on the channels that have been left, and whose notes are over."""
        idle = [channel for channel in self._all if not channel.owner and not channel.held]
        messages = [message for channel in idle for message in channel.rest()]
        if len(idle) == CHANNELS:
            messages += [master_message(n, RESTING_MASTERS[n]) for n in sorted(self._masters)]
            self._masters.clear()
        return messages

    def stop(self) -> list[Message]:
        """End every note, and leave the channels at rest. Parts set them up again as they play."""
        messages = []
        for channel in self._all:
            channel.owner = None
            messages += channel.rest()
        for part in self._parts.values():
            part.home = None
        return messages + self.rest()

    def silence(self) -> list[Message]:
        """Stop, and send programs anew from now on: the synth may be another, or out of step."""
        for channel in self._all:
            channel.doubt()
        return self.stop()

    def _survey(self) -> None:
        """Work out which channels the routes leave, and turn other parts out of the rest."""
        closed = self._routes | {part.route for part in self._parts.values()}
        self._open = [c for c in self._all if c.number not in closed | {PERCUSSION_CHANNEL}]
        self._open.sort(key=lambda channel: channel.number in self._wishes)
        for channel in self._all:
            if channel.number in closed and not channel.setup.routed:
                channel.owner = None

    def _channels_of(self, part: _Part) -> list[Channel]:
        if part.route is not None:
            return [self._all[part.route]]
        return [channel for channel in self._all if channel.owner is part]

    def _seat(self, part: _Part, setup: Setup) -> list[Message]:
        """Give a channel to a part that has played no note yet, if that takes none from another."""
        is_pinned = setup.routed or setup.program == PERCUSSION
        if part.home and part.route == (setup.channel if setup.routed else None):
            return []
        if not is_pinned and all(channel.owner or channel.held for channel in self._open):
            return []
        if part.bank:
            setup = setup._replace(bank=part.bank)
        settings = part.controllers.values
        return self._prepare(self._choose(part, setup, settings, -1, 0), part, setup, settings)

    def _choose(
        self, part: _Part, setup: Setup, settings: Settings, pitch: int, end: float
    ) -> Channel:
        route = setup.channel if setup.routed else None
        if route != part.route:
            part.route = route
            for channel in self._all:
                if channel.owner is part:
                    channel.owner = None
            self._survey()
        if route is not None:
            return self._all[route]
        if setup.program == PERCUSSION:
            return self._all[PERCUSSION_CHANNEL]
        if setup.channel is not None:
            own = [c for c in self._open if c.owner is part]
            own.sort(key=lambda channel: channel is not part.home)
            own += [c for c in self._open if c.number == setup.channel and not c.owner]
            for channel in own:
                if not channel.held or channel.controllers.values == settings:
                    return channel
        return self._share(part, setup, settings, pitch, end)

    def _share(
        self, part: _Part, setup: Setup, settings: Settings, pitch: int, end: float
    ) -> Channel:
        def fits(channel: Channel) -> bool:
            held = channel.held
            return not held or (channel.controllers.values == settings and pitch not in held)

        home, sound = part.home, setup.sound
        in_use = {c: c.setup.sound for c in self._open if c.owner or c.held}
        kin = [channel for channel, its_sound in in_use.items() if its_sound == sound]
        kin.sort(key=lambda c: (c is not home, sum(held.sounding for held in c.held.values())))
        for channel in kin:
            if (channel is home or channel.owner is part) and fits(channel):
                return channel
        if home in in_use and home.owner is part and not home.held:
            return home
        sounds = list(in_use.values())
        doubled = len(sounds) - len(set(sounds))
        if not kin or setup.channel is not None or doubled < len(self._open) - self.reserved:
            if free := [c for c in self._open if c not in in_use]:
                return free[0]
            if idle := [c for c in in_use if not c.held]:
                return min(idle, key=lambda c: c.last_used)
        if not kin:
            # A loop may join while one program fills the channels. Its notes outlast the change.
            if spare := [c for c in in_use if sounds.count(in_use[c]) > 1]:
                return min(spare, key=lambda c: c.last_used)
            raise too_many_programs(len(self._open))
        # Unisons that end together lose nothing by sharing, and the part stays on one channel.
        first = kin[0]
        held = first.held.get(pitch)
        if first.controllers.values == settings and held and held.end == end:
            return first
        return min(kin, key=lambda c: (not fits(c), pitch in c.held))

    def _prepare(
        self, channel: Channel, part: _Part, setup: Setup, settings: Settings
    ) -> list[Message]:
        if setup.routed:
            # Parts on one route are one instrument: none undoes what another has set.
            for other in self._parts.values():
                if other.route == channel.number and other is not part:
                    settings = other.controllers.values | settings
        if not (channel.held and channel.owner) or channel.setup.sound != setup.sound:
            channel.owner = part
        messages = channel.take_up(setup) + channel.adopt(settings)
        home = part.home
        if home is None or home.owner is not part or home.setup.sound != setup.sound:
            part.home = channel
        return messages
