"""Where a Score's bar lines fall. Times are ticks, and a bar may be a fraction of one."""

from bisect import bisect_right
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from .score import Metre, Score


def bar_length(metre: Metre) -> Fraction:
    """Return the length of a whole bar, in quarter notes."""
    return Fraction(4 * metre[0], metre[1])


class Bar(NamedTuple):
    """An upbeat is bar 0. It is the end of a bar, so its `start` lies before tick 0."""

    number: int
    start: Fraction
    end: Fraction  # early, where a change of metre cuts the bar short
    metre: Metre


class Bars:
    def __init__(self, score: Score) -> None:
        self._whole = 4 * score.resolution
        self._runs: list[Bar] = []  # the first bar in each metre
        for tick, metre in score.metre_map().items():
            start, number, length = Fraction(tick), 1, Fraction(self._whole * metre[0], metre[1])
            if self._runs:
                last = self._runs[-1]
                number = last.number + ceil((start - last.start) / (last.end - last.start))
            elif upbeat := score.pickup % length:
                start, number = upbeat - length, 0
            self._runs.append(Bar(number, start, start + length, metre))

    def at(self, tick: int | Fraction) -> Bar:
        """Return the bar that holds a tick. Its `end` is the next bar's tick."""
        following = max(1, bisect_right(self._runs, tick, key=lambda run: run.start))
        number, start, end, metre = self._runs[following - 1]
        passed, length = (tick - start) // (end - start), end - start
        start, end = start + passed * length, end + passed * length
        if following < len(self._runs):
            end = min(end, self._runs[following].start)
        return Bar(number + passed, start, end, metre)

    def beat(self, tick: int | Fraction) -> Fraction:
        """Return a tick's beat in its bar, from 1, in the unit of the metre."""
        bar = self.at(tick)
        return (tick - bar.start) * bar.metre[1] / self._whole + 1
