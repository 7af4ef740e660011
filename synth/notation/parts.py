"""Write one performer's part: rounding, spelling, staves, voices, bars and clefs."""

from itertools import count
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
from .drums import FEET
from .hands import hands, needs_two_staves
from .heading import one_line
from .limits import Budget
from .marks import marks
from .rhythm import Rhythms
from .rounding import rounded, sounds_played
from .sheet import Bar, Clef, Heading, Part, Staff
from .spelling import mark_accidentals, spelled, spelled_literally
from .tones import Tone, by_line, in_order
from .voices import Crowding, Line, voices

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
        self, name: str, program: int, tones: list[Tone], heading: Heading, rhythms: Rhythms
    ) -> None:
        self.bar_count = 0
        self._name = one_line(name) or program_title(program)
        self._program = program
        self._heading = heading
        self._literal, _, self._octave_signs = rhythms.conventions
        self._drums = program == PERCUSSION and not self._literal
        self._barring = Barring(heading, rhythms, self._drums)
        self._crowding = _LITERAL if self._literal else _COUNTED
        self._tones = tones
        self._staves: list[tuple[dict[int, Bar], list[Clef]]] = []

    def write(self, budget: Budget, fewest_bars: int) -> None:
        self._prepare()
        bar = self._heading.bar
        for attempt in count():
            self.bar_count = max(((tone.end - 1) // bar + 1 for tone in self._tones), default=0)
            plans = self._plans()
            lines = [line for plan in plans for line in plan.voices]
            budget.check_bars(max(fewest_bars, self.bar_count) * (budget.voices + len(lines)))
            marked = iter(marks(lines))
            self._staves = [
                (self._barring.bars([(line, next(marked)) for line in plan.voices]), plan.clefs)
                for plan in plans
            ]
            unwritable = self._barring.unwritable
            if not unwritable:
                budget.voices += len(lines)
                return
            assert attempt <= _ATTEMPTS, "a rounded rhythm can always be written"
            loose = unwritable if attempt < _ATTEMPTS else None
            self._tones = rounded(self._tones, self._heading, loose)
            unwritable.clear()

    def part(self, bar_count: int) -> Part:
        staves = []
        for written, clefs in self._staves:
            bars = [written.get(number, {}) for number in range(bar_count)]
            for number, bar in enumerate(bars):
                if 0 not in bar:
                    bars[number] = {0: self._barring.silence(number), **bar}
            if not self._drums:
                mark_accidentals(bars, self._heading.key)
            staves.append(Staff(bars, choose_clefs(bars, clefs)))
        drums = sorted({tone.pitch for tone in self._tones} or FEET[:1]) if self._drums else ()
        return Part(self._name, self._program, staves, tuple(drums))

    def _prepare(self) -> None:
        """Put the tones in order, with the times, lines and spellings that they are written in."""
        key = self._heading.key
        if self._literal:
            tones = in_order(tone._replace(line=0) for tone in self._tones)
            self._tones = spelled_literally(tones, key)
            return
        lines = by_line(self._tones)
        for index, line in enumerate(lines):
            if sounds_played(line):
                lines[index] = rounded(line, self._heading)
                self._crowding = _PLAYED
        tones = in_order(tone for line in lines for tone in line)
        if self._drums:
            self._tones = [tone._replace(line=tone.pitch in FEET) for tone in tones]
        else:
            self._tones = spelled(tones, key)

    def _plans(self) -> list[_Plan]:
        bar, shares = self._heading.bar, [self._tones]
        if self._literal:
            clefs = [[literal_clef(self._tones)]]
        elif self._drums:
            clefs = [[DRUM_CLEF]]
        elif needs_two_staves(self._tones, self._program):
            shares, clefs = hands(self._tones, bar), [UPPER_CLEFS, LOWER_CLEFS]
        else:
            clefs = [clefs_for(self._name, self._program, self._tones)]
        if not self._octave_signs:
            clefs = [without_octaves(choice) for choice in clefs]
        plans = []
        for tones, choice in zip(shares, clefs, strict=True):
            lines, size = voices(tones, bar, self._crowding), self._crowding.on_a_staff
            plans += [_Plan(lines[at : at + size], choice) for at in range(0, len(lines), size)]
        return plans
