"""The dynamic marks and hairpins of one part, from the levels of its notes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from math import inf
from typing import Any, NamedTuple

from ..score import LEVELS
from .sheet import Marks
from .tones import Chord
from .values import QUARTER

_NAMES = {level: name for name, level in LEVELS.items()}
_LEAST_RISE = 12  # of a hairpin
_GROOVE = 2 * QUARTER  # softer strokes between loud ones this near are no change of dynamic


class _Level(NamedTuple):
    start: int
    voice: int
    chord: int
    level: int
    in_ramp: bool = False


def add_dynamics(
    voices: list[list[Chord]], marks: list[list[Marks]], lower: int, *, hairpins: bool, drums: bool
) -> None:
    """Add to the marks of each chord. The voices from `lower` on are not on the top staff."""
    sung = any(each.lyrics for voice in marks for each in voice)

    def mark(at: _Level, above: bool | None = None, **changes: Any) -> None:
        # One stands between a keyboard's staves, or clear of the words; two stand outside.
        above = sung or at.voice >= lower if above is None else above
        own = marks[at.voice]
        own[at.chord] = own[at.chord]._replace(dynamic_above=above, **changes)

    lines = [_levels(number, voice) for number, voice in enumerate(voices)]
    for first, last in _hairpins(lines) if hairpins else ():
        sign = "<" if first.level < last.level else ">"
        mark(first, hairpin=sign)
        mark(last, hairpin_end=sign)
    levels = list(merge(*lines))
    for _, group in groupby(_changes(_evened(levels) if drums else levels), lambda at: at.start):
        together = list(group)
        for turn, at in enumerate(together):
            mark(at, not turn if len(together) > 1 else None, dynamic=_name(at.level))


def _name(level: int) -> str:
    return _NAMES[min(_NAMES, key=lambda each: (abs(each - level), -each))]


def _levels(number: int, voice: list[Chord]) -> list[_Level]:
    return [
        _Level(chord.start, number, index, max(levels))
        for index, chord in enumerate(voice)
        if (levels := [t.style.dynamic for t in chord.tones if t.style.dynamic is not None])
    ]


def _changes(levels: list[_Level]) -> Iterator[_Level]:
    """Yield the chords that need a dynamic."""
    in_force: dict[int, str] = {}
    sounded: dict[int, int] = {}
    printed_at, printed, before = -1, "", ""
    for at in levels:
        dynamic, own = _name(at.level), in_force.get(at.voice, printed)
        # One mark serves all the voices that make the same change at their next note.
        follows = own == before and sounded.get(at.voice, -1) < printed_at
        if dynamic != own and not (dynamic == printed and (follows or at.start == printed_at)):
            yield at
            printed_at, printed, before = at.start, dynamic, own
        in_force[at.voice], sounded[at.voice] = dynamic, at.start


def _hairpins(lines: list[list[_Level]]) -> Iterator[tuple[_Level, _Level]]:
    """Yield the ends of each, and take the levels within it out of the lines."""
    ramps = [ramp for line in lines for ramp in _ramps(line)]
    ramps.sort(key=lambda ramp: (ramp[0].start, -ramp[-1].start))
    within: set[_Level] = set()
    ends: set[_Level] = set()
    free_from = 0
    for first, *inner, last in ramps:
        within.update(inner)
        if first.start < free_from:  # another voice's hairpin serves
            within.add(last)
        else:
            free_from = last.start
            ends |= {first, last}
            yield first, last
    within -= ends
    for line in lines if ramps else ():
        line[:] = [at._replace(in_ramp=at in ends) for at in line if at not in within]


def _ramps(line: list[_Level]) -> Iterator[list[_Level]]:
    """Yield the runs whose level moves evenly with time."""
    first = 0
    while first < len(line) - 2:
        origin, last, least, most = line[first], first, -inf, inf
        for index in range(first + 1, len(line)):
            time, rise = line[index].start - origin.start, line[index].level - origin.level
            least, most = max(least, (rise - 1) / time), min(most, (rise + 1) / time)
            if least > most:
                break
            last = index
        run = line[first : last + 1]
        is_gradual = len(run) > 3 or (len(run) == 3 and run[1].level not in _NAMES)
        if is_gradual and abs(run[-1].level - origin.level) >= _LEAST_RISE:
            yield run
        first = last


def _evened(levels: list[_Level]) -> list[_Level]:
    """A drummer has one dynamic, that of the loudest strokes around."""
    starts = [at.start for at in levels]
    values = [LEVELS["fff"] if at.in_ramp else at.level for at in levels]

    def evened(at: _Level) -> _Level:
        def loudest(first: int, last: int) -> int:
            return max(values[bisect_left(starts, first) : bisect_right(starts, last)])

        around = loudest(at.start - _GROOVE, at.start), loudest(at.start, at.start + _GROOVE)
        return at if at.in_ramp else at._replace(level=min(around))

    return list(map(evened, levels))
