"""The bars of a piece in whole ticks, with no end, since rounding may add some."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate

from ..metre import Bars
from ..score import Score
from .sheet import Measure
from .values import bar_length, writable_place


class Measures:
    """Takes a Score that is `as_written`. Bars are indexed from 0, with or without an upbeat.

    A bar with one of `splits` in it is two short ones of the same number.
    """

    def __init__(self, score: Score, splits: Iterable[int] = ()) -> None:
        bars = Bars(score)
        self._times = sorted({*score.metre_map(), *splits})
        self._runs: list[Measure] = []  # the bar at each of those times, as if it were whole
        for time in self._times:
            number, start, _, metre = bars.at(time)
            self._runs.append(Measure(number, int(start), 0, bar_length(metre), metre))
        ends = zip(self._runs, self._times[1:], strict=False)
        self._indexes = [0, *accumulate(-((run.origin - end) // run.end) for run, end in ends)]

    def __getitem__(self, index: int) -> Measure:
        run = bisect_right(self._indexes, index) - 1
        number, origin, _, end, metre, *_ = self._runs[run]
        passed = index - self._indexes[run]
        origin += passed * end
        if run + 1 < len(self._times):
            end = min(end, self._times[run + 1] - origin)
        return Measure(number + passed, origin, max(0, self._times[run] - origin), end, metre)

    def index(self, time: int) -> int:
        run = bisect_right(self._times, time) - 1
        first = self._runs[run]
        return self._indexes[run] + (time - first.origin) // first.end

    def at(self, time: int) -> Measure:
        return self[self.index(time)]

    def count(self, end: int) -> int:
        """Return how many bars begin before `end`."""
        return self.index(max(0, end - 1)) + 1

    def writable(self, time: int) -> int:
        """Return the nearest time at which a sign can stand."""
        measure = self.at(time)
        place = writable_place(time - measure.origin, bar_length(measure.metre))
        return measure.origin + min(measure.end, max(measure.start, place))
