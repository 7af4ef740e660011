"""The bars of a piece, worked out as far as they are asked for, since rounding may add some."""

from bisect import bisect_right

from ..metre import Bars
from ..score import Score
from .sheet import Measure
from .values import bar_length, writable_place


class Measures:
    """Takes a Score that is `as_written`. Bars are indexed from 0, with or without an upbeat."""

    def __init__(self, score: Score) -> None:
        self._bars = Bars(score)
        self._measures: list[Measure] = []
        self._starts = [0]  # and last, the end of those that are known

    def __getitem__(self, index: int) -> Measure:
        while index >= len(self._measures):
            self._extend()
        return self._measures[index]

    def index(self, time: int) -> int:
        while time >= self._starts[-1]:
            self._extend()
        return bisect_right(self._starts, time) - 1

    def at(self, time: int) -> Measure:
        return self._measures[self.index(time)]

    def count(self, end: int) -> int:
        """Return how many bars begin before `end`, without making them."""
        return self._bars.at(max(0, end - 1)).number - self[0].number + 1

    def writable(self, time: int) -> int:
        """Return the nearest time at which a sign can stand."""
        measure = self.at(time)
        place = writable_place(time - measure.origin, bar_length(measure.metre))
        return measure.origin + min(measure.end, max(measure.start, place))

    def _extend(self) -> None:
        time = self._starts[-1]
        number, start, end, metre = self._bars.at(time)
        origin = int(start)
        self._measures.append(Measure(number, origin, time - origin, int(end) - origin, metre))
        self._starts.append(int(end))
