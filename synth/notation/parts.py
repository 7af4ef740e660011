"""Write one performer's part: rounding, spelling, staves, voices, bars and clefs."""

from itertools import count, pairwise
from typing import NamedTuple

from ..midi.general_midi import program_title
from ..score import PERCUSSION
from .bars import Barring
from .clefs import (
    DRUM_CLEF,
    LOWER_CLEFS,
    UPPER_CLEFS,
    choose_clefs,
    clefs_for,
    literal_clef,
    without_octaves,
)
from .drums import FEET, strokes
from .dynamics import add_dynamics
from .hands import hands, is_one_hand, needs_two_staves
from .limits import Budget
from .marks import marks
from .performers import Performer
from .rounding import rounded, sounds_played
from .sheet import Bar, Clef, Conventions, Measure, Part, Staff
from .spelling import mark_accidentals, spelled
from .text import one_line
from .tones import Tone, in_order
from .voices import Crowding, Line, voices, voices_apart

_COUNTED = Crowding(most=16, on_a_staff=4)
_PLAYED = Crowding(most=2, on_a_staff=2)  # how long a key was held is not worth a third voice
_LITERAL = Crowding(most=64, on_a_staff=64)
_ATTEMPTS = 3  # at rounding only the bars that cannot be written, before rounding them all


class _Plan(NamedTuple):
    """A staff before it is cut into bars."""

    voices: list[Line]
    clefs: list[Clef]  # those that it may use


class PartWriter:
    """Call `write`, and then `part` once it is known how many bars the longest part has."""

    def __init__(
        self, performer: Performer, barring: Barring, conventions: Conventions, top: bool
    ) -> None:
        self.end = 0
        self._performer = performer
        self._name = one_line(performer.name) or program_title(performer.program)
        self._barring, self._measures = barring, barring.measures
        self._literal, self._octave_signs = conventions.literal, conventions.octave_signs
        self._top = top
        self._drums = performer.program == PERCUSSION and not self._literal
        self._crowding = _LITERAL if self._literal else _COUNTED
        self._tones: list[Tone] = []
        self._staves: list[tuple[dict[int, Bar], list[Clef]]] = []

    def write(self, budget: Budget, length: int) -> None:
        self._prepare()
        for attempt in count():
            self.end = max((tone.end for tone in self._tones), default=0)
            plans = self._plans()
            lines = [line for plan in plans for line in plan.voices]
            budget.check_bars(self._measures, max(length, self.end), budget.voices + len(lines))
            found, upper = marks(lines), len(plans[0].voices)
            add_dynamics(lines, found, upper, hairpins=not self._literal, drums=self._drums)
            marked = iter(found)
            self._staves = []
            for plan in plans:
                staff = [(line, next(marked)) for line in plan.voices]
                bars = self._barring.bars(staff, self._drums, self._top and plan is plans[0])
                self._staves.append((bars, plan.clefs))
            unwritable = self._barring.unwritable
            if not unwritable:
                budget.voices += len(lines)
                return
            assert attempt <= _ATTEMPTS, "a rounded rhythm can always be written"
            loose = unwritable if attempt < _ATTEMPTS else None
            self._tones = rounded(self._tones, self._measures, loose)
            unwritable.clear()

    def part(self, measures: list[Measure]) -> Part:
        staves: list[Staff] = []
        for written, clefs in self._staves:
            bars = [written.get(index, {}) for index in range(len(measures))]
            for index, bar in enumerate(bars):
                if self._performer.hymn_clef and 0 in bar and 1 not in bar:
                    bars[index] = {0: bar[0], 1: self._barring.silence(index, False), **bar}
                elif 0 not in bar:
                    rests = self._barring.silence(index, self._top and not staves)
                    if bar and not (self._literal or self._performer.hymn_clef):
                        rests = [rest._replace(hidden=True) for rest in rests]
                    bars[index] = {0: rests, **bar}
            if not self._drums:
                mark_accidentals(bars, measures)
            staves.append(Staff(bars, choose_clefs(bars, clefs)))
        struck = {each.pitch for tone in self._tones for each in (tone, *tone.graces)}
        drums = sorted(struck or FEET[:1]) if self._drums else ()
        return Part(self._name, self._performer.program, staves, tuple(drums))

    def _prepare(self) -> None:
        """Put the tones in order, with the times, lines and spellings that they are written in."""
        lines = list(self._performer.lines)
        for index, line in enumerate(lines):
            if self._literal:
                lines[index] = [tone._replace(line=0) for tone in line]
            elif sounds_played(line):
                lines[index] = rounded(line, self._measures)
                self._crowding = _PLAYED
        tones = in_order(tone for line in lines for tone in line)
        if self._drums:
            self._tones = strokes(tones, self._measures)
        else:
            self._tones = spelled(tones, self._barring.keys, self._literal)

    def _plans(self) -> list[_Plan]:
        shares = self._shares()
        if self._literal:
            clefs = [[literal_clef(self._tones)]]
        elif self._drums:
            clefs = [[DRUM_CLEF]]
        elif self._performer.hymn_clef:
            clefs = [[self._performer.hymn_clef]]
        elif len(shares) > 1:
            clefs = [UPPER_CLEFS] + [LOWER_CLEFS] * (len(shares) - 1)
        else:
            clefs = [clefs_for(self._name, self._performer.program, self._tones)]
        if not self._octave_signs:
            clefs = [without_octaves(choice) for choice in clefs]
        plans = []
        for tones, choice in zip(shares, clefs, strict=True):
            apart = self._performer.hymn_clef or self._drums or _has_two_texts(tones)
            gather = voices_apart if apart else voices
            lines, size = gather(tones, self._measures, self._crowding), self._crowding.on_a_staff
            plans += [_Plan(lines[at : at + size], choice) for at in range(0, len(lines), size)]
        return plans

    def _shares(self) -> list[list[Tone]]:
        """Return the tones of each staff."""
        _, program, lines, staves, hymn_clef = self._performer
        if self._literal or self._drums or hymn_clef or not self._tones:
            return [self._tones]
        if None not in staves:
            written = {
                line[0].line: staff or 0 for line, staff in zip(lines, staves, strict=True) if line
            }
            shares: dict[int, list[Tone]] = {staff: [] for staff in sorted(written.values())}
            for tone in self._tones:
                shares[written[tone.line]].append(tone)
            return list(shares.values())
        if not is_one_hand(self._name) and needs_two_staves(self._tones, program):
            return hands(self._tones, self._measures)
        return [self._tones]


def _has_two_texts(tones: list[Tone]) -> bool:
    """Say whether two lines sing different words at once, which one stem could not carry."""
    sung = (tone for tone in tones if tone.written.lyrics)
    return any(
        a.start == b.start and a.line != b.line and a.written.lyrics != b.written.lyrics
        for a, b in pairwise(sung)
    )
