"""Sort a track's events by channel, and work out what each channel plays, as a synth would."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from math import inf
from operator import itemgetter
from typing import NamedTuple

from ...midi.constants import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BANK,
    CHANNEL_PRESSURE,
    FINE_BANK,
    KEY_PRESSURE,
    NOTE_ON,
    PROGRAM_CHANGE,
    RESET_CONTROLLERS,
    SYSEX,
)
from ...midi.controllers import RESETTABLE, control_of, resting
from ...score import BEND, Bank, Control, Event, Note
from .tracks import Track

_UNENDED = -1


class Choice(NamedTuple):
    """The sound that a file has chosen for a channel, as far as it has."""

    program: int | None
    bank: Bank | None


class Line:
    """What one track says on one channel. A note has the same index in the first four lists."""

    def __init__(self) -> None:
        self.starts: list[int] = []
        self.ends: list[int] = []  # `_UNENDED` where the track has no note-off left for a note
        self.pitches: list[int] = []
        self.velocities: list[int] = []
        self.releases: dict[int, list[int]] = defaultdict(list)  # pitch -> every note-off's tick
        self.others: list[Event] = []


def sort_out(track: Track) -> tuple[dict[int, Line], list[Event]]:
    """Return a track's lines by channel, and its events that have no channel."""
    lines: dict[int, Line] = defaultdict(Line)
    loose = []
    sounding: dict[tuple[int, int], deque[int]] = defaultdict(deque)  # by channel and pitch
    for event in track:
        tick, data = event
        if (status := data[0]) >= SYSEX:
            loose.append(event)
            continue
        line = lines[channel := status & 0x0F]
        if status >= KEY_PRESSURE:
            line.others.append(event)
        elif status >= NOTE_ON and data[2]:
            sounding[channel, data[1]].append(len(line.starts))
            line.starts.append(tick)
            line.ends.append(_UNENDED)
            line.pitches.append(data[1])
            line.velocities.append(data[2])
        else:
            line.releases[data[1]].append(tick)
            if waiting := sounding.get((channel, data[1])):
                line.ends[waiting.popleft()] = tick
    return dict(sorted(lines.items())), loose


def _programs(events: list[Event]) -> dict[int, int]:
    return {tick: data[1] for tick, data in events if data[0] & 0xF0 == PROGRAM_CHANGE}


class SharedChannel:
    """What all tracks together say on one channel of one port."""

    def __init__(self, lines: list[Line], end: int) -> None:
        self.lines, self._end = lines, end
        self.others = sorted(chain(*(line.others for line in lines)), key=itemgetter(0))
        self._controls = [
            Control(tick, *control)
            for tick, data in self.others
            if data[0] & 0xF0 != CHANNEL_PRESSURE and (control := control_of(data))
        ]
        self._programs = _programs(self.others)
        self._changes = list(self._programs)
        self._banks = [[c for c in self._controls if c.number == n] for n in (BANK, FINE_BANK)]
        self._silences = [
            c.time for c in self._controls if c.number in (ALL_SOUND_OFF, ALL_NOTES_OFF)
        ]
        # Where note-offs are too few to pair with the notes, any one ends all that is sounding.
        self._releases: dict[int, list[int]] = {
            pitch: []
            for line in lines
            for pitch, end in zip(line.pitches, line.ends, strict=True)
            if end == _UNENDED
        }
        for line in lines:
            for pitch in line.releases.keys() & self._releases.keys():
                self._releases[pitch] += line.releases[pitch]
        for ticks in self._releases.values():
            ticks.sort()

    def notes_by_sound(self, line: Line) -> dict[Choice, list[Note]]:
        """Of changes at one tick, a track's own wins: some files keep all parts on one channel."""
        own = _programs(line.others)
        found: dict[Choice, list[Note]] = {}
        until: float = 0
        for note in self._notes(line):
            if note.start >= until:
                index = bisect_right(self._changes, note.start)
                until = self._changes[index] if index < len(self._changes) else inf
                tick = self._changes[index - 1] if index else note.start
                program = own.get(tick, self._programs.get(tick))
                notes = found.setdefault(Choice(program, self._bank(tick)), [])
            notes.append(note)
        return found

    def _bank(self, tick: int) -> Bank | None:
        def value(half: list[Control]) -> int | None:
            count = bisect_right(half, tick, key=itemgetter(0))
            return half[count - 1].value if count else None

        bank = Bank(*map(value, self._banks))
        return None if bank == Bank() else bank

    def _notes(self, line: Line) -> Iterator[Note]:
        for start, end, pitch, velocity in zip(
            line.starts, line.ends, line.pitches, line.velocities, strict=True
        ):
            if pitch in self._releases:
                end = self._end if end == _UNENDED else end
                for ticks in (self._releases[pitch], self._silences):
                    if (index := bisect_right(ticks, start)) < len(ticks):
                        end = min(end, ticks[index])
            yield Note(start, end - start if end > start else 1, pitch, velocity)

    @property
    def pressures(self) -> list[Event]:
        return [e for e in self.others if e.data[0] & 0xF0 in (KEY_PRESSURE, CHANNEL_PRESSURE)]

    @cached_property
    def controls(self) -> tuple[Control, ...]:
        """The controllers and bends. Channel modes would upset other voices, so none is kept."""
        controls: list[Control] = []
        moved: set[int] = set()
        for control in self._controls:
            time, number, _ = control
            if number == RESET_CONTROLLERS:
                controls += [Control(time, n, resting(n) or 0) for n in RESETTABLE if n in moved]
                moved.clear()
            elif number not in (BANK, FINE_BANK) and not ALL_SOUND_OFF <= number < BEND:
                controls.append(control)
                moved.add(number)
        return tuple(controls)
