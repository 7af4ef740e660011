"""Move times that were played, not counted, to the simplest grid that is true to each beat."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Container
from itertools import groupby, pairwise
from math import gcd

from .measures import Measures
from .tones import Tone
from .values import MAX_TUPLET, QUARTER, nearest, odd_part, tuplet_of

# Divisions of a quarter note, and how much error, in quarter notes, each must save to be chosen.
_GRIDS = {1: 0, 2: 0.02, 4: 0.05, 3: 0.09, 6: 0.17, 8: 0.17, 5: 0.2, 7: 0.24, 16: 0.3, 32: 0.4}
_LAST_RESORT = 24  # for a beat in which a short bar ends between two places of all the others
_TOGETHER = QUARTER // 10  # the spread of a chord under the fingers
_COLLISION = 0.25  # the cost of two notes in a row falling on one place
_SIXTEENTH = QUARTER // 4


def sounds_played(line: list[Tone]) -> bool:
    """Say whether so many of a line's times are odd that nobody can have written them."""
    starts, ends = {tone.start for tone in line}, {tone.end for tone in line}

    def is_counted(tone: Tone) -> bool:
        length = tone.end - tone.start
        unit = gcd(length, QUARTER)
        if tone.start not in ends and tone.start % gcd(unit, QUARTER // 24):
            return False
        if unit >= QUARTER // 4 and tuplet_of(unit) <= 3:
            return True
        if tone.end in starts or tuplet_of(tone.start) > 1:
            return tuplet_of(unit) <= MAX_TUPLET and odd_part(length // unit) <= 15
        return length == unit >= QUARTER // 16 or length == 3 * unit == 3 * QUARTER // 8

    odd = sum(not is_counted(tone) for tone in line)
    return odd >= 4 and 2 * odd > len(line)


class _Grid:
    """A step for each quarter note of each bar, chosen from the notes that start in it."""

    def __init__(self, tones: list[Tone], measures: Measures, divisions: Collection[int]) -> None:
        self._measures = measures
        self._wanted = divisions
        beats = defaultdict(list)
        for tone in tones:
            beats[self._beat(tone.start)].append(tone)
        self._steps = {
            beat: QUARTER // min(self._divisions(beat), key=lambda n: _cost(struck, beat, n))
            for beat, struck in beats.items()
        }

    def _beat(self, time: int) -> int:
        return time - (time - self._measures.at(time).origin) % QUARTER

    def _divisions(self, beat: int) -> list[int]:
        """Return those that reach the bar lines within a beat."""
        _, origin, start, end, metre, *_ = self._measures.at(max(0, beat))
        lines = gcd(*(edge for edge in (start, end) if 0 < origin + edge - beat < QUARTER))
        possible = [division for division in _GRIDS if lines * division % QUARTER == 0]
        # Where a beat is less than a quarter note, a tuplet over a quarter would lie across it.
        wanted = [
            n for n in possible if n in self._wanted and (metre[1] <= 4 or n.bit_count() == 1)
        ]
        return wanted or possible or [_LAST_RESORT]

    def _fine_step(self, beat: int) -> int:
        step = self._steps.get(beat) or QUARTER // self._divisions(beat)[0]
        return step if tuplet_of(step) > 1 else min(step, _SIXTEENTH)

    def start(self, time: int) -> int:
        beat = self._beat(time)
        return beat + nearest(time - beat, self._steps[beat])

    def end(self, time: int, start: int) -> int:
        """Return the place nearest to `time` that is after `start`."""
        beat = self._beat(time)
        end = beat + nearest(time - beat, self._fine_step(beat))
        return end if end > start else start + self._fine_step(self._beat(start))


def _cost(struck: list[Tone], beat: int, division: int) -> float:
    step = QUARTER // division
    places = [beat + nearest(tone.start - beat, step) for tone in struck]
    cost = _GRIDS.get(division, 0) + abs(places[0] - struck[0].start) / QUARTER
    for (before, tone), (earlier, place) in zip(pairwise(struck), pairwise(places), strict=True):
        if tone.start - before.start > _TOGETHER or before.end <= tone.start:
            cost += abs(place - tone.start) / QUARTER + _COLLISION * (place == earlier)
        else:
            cost += _COLLISION / 2 * (place != earlier)
    return cost


def _meant_end(tone: Tone, starts: list[int]) -> int:
    """Return where a note was meant to end: with the next one, if near, or else on a beat."""
    length = tone.end - tone.start
    index = bisect_left(starts, tone.end)
    near = [time for time in starts[max(0, index - 1) : index + 1] if time > tone.start]
    closest = min(near, key=lambda time: abs(time - tone.end), default=None)
    if closest is not None and abs(closest - tone.end) <= min(length // 2, QUARTER // 2):
        return closest
    step = QUARTER if length > 3 * QUARTER // 2 else QUARTER // 2
    return tone.end if length < QUARTER // 3 else nearest(tone.end + step // 8, step)


def rounded(
    tones: list[Tone],
    measures: Measures,
    bars: Container[int] | None = None,
    divisions: Collection[int] | None = None,
) -> list[Tone]:
    """Round the times in some bars, or in all. Tones come, and go, in order of their start."""

    def is_loose(time: int) -> bool:
        return bars is None or measures.index(time) in bars

    grid = _Grid([tone for tone in tones if is_loose(tone.start)], measures, divisions or _GRIDS)
    places = {t.start: grid.start(t.start) if is_loose(t.start) else t.start for t in tones}
    starts = sorted(set(places.values()))
    moved = []
    for tone in tones:
        start, end = places[tone.start], tone.end
        if end in places and places[end] > start:
            end = places[end]
        elif is_loose(end) or end <= start:
            held = tone.at(start, start + end - tone.start)
            end = grid.end(_meant_end(held, starts), start)
        moved.append(tone.at(start, end))
    return _released_together(moved, set(starts), is_loose)


def _released_together(
    tones: list[Tone], starts: set[int], is_loose: Callable[[int], bool]
) -> list[Tone]:
    """Hold a note that is let go a little before the rest of its chord."""
    result = []
    for start, group in groupby(tones, lambda tone: tone.start):
        chord = list(group)
        ends = sorted(tone.end for tone in chord)
        for tone in chord:
            near = ends[bisect_right(ends, start + (tone.end - start) * 3 // 2) - 1]
            early = near > tone.end and tone.end not in starts and is_loose(tone.end)
            result.append(tone._replace(end=near) if early else tone)
    return result
