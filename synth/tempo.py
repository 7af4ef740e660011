"""The time map: the one place where ticks become seconds, and seconds ticks."""

from bisect import bisect_right
from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate, pairwise
from math import gcd, lcm

from .limits import check_bits


class TempoMap:
    """Quarter notes a minute, by the tick at which each tempo begins. The first begins at 0.

    Seconds are counted in whole units, `rate` of them to a second, so that they add up exactly.
    """

    def __init__(self, tempos: Mapping[int, Fraction], resolution: int) -> None:
        self.tempos = tempos
        paces = [Fraction(60, resolution) / tempo for tempo in tempos.values()]
        self.rate = 1
        for denominator in {pace.denominator for pace in paces}:
            self.rate = lcm(self.rate, denominator)
            check_bits(self.rate.bit_length())
        self._ticks = list(tempos)
        self._paces = [int(pace * self.rate) for pace in paces]
        self.step = gcd(*self._paces)  # every tick falls on a multiple of so many units
        stretches = zip(pairwise(self._ticks), self._paces, strict=False)
        self._units = list(accumulate(((b - a) * pace for (a, b), pace in stretches), initial=0))

    def units(self, tick: int) -> int:
        index = bisect_right(self._ticks, tick) - 1
        return self._units[index] + (tick - self._ticks[index]) * self._paces[index]

    def seconds(self, tick: int) -> Fraction:
        return Fraction(self.units(tick), self.rate)

    def tick(self, seconds: Fraction) -> Fraction:
        units = seconds * self.rate
        index = max(0, bisect_right(self._units, units) - 1)
        return self._ticks[index] + Fraction(units - self._units[index], self._paces[index])

    def tempo(self, tick: int) -> Fraction:
        return self.tempos[self._ticks[bisect_right(self._ticks, tick) - 1]]
