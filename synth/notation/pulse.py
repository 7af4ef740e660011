"""The strong and weak places of a bar, or of a tuplet, and which note values respect them."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate

from ..score import Metre
from .values import BREVE, QUARTER, WHOLE, is_value, plain_value


def beat_groups(beats: int) -> list[int]:
    """Return how a bar's beats are felt: 6 as 3 + 3, 7 as 2 + 2 + 3."""
    if beats <= 4:
        return [beats]
    if beats == 5:
        return [3, 2]
    for size in (3, 4, 2):
        if beats % size == 0:
            return [size] * (beats // size)
    return [2] * (beats // 2 - 1) + [3]


class Pulse:
    """Groups of equal units. Times are ticks from the start of the first."""

    def __init__(self, groups: Sequence[int], unit: int) -> None:
        self.unit = unit
        self.beat = QUARTER if unit >= QUARTER else unit * groups[0]
        self._groups = groups
        self._edges = [0, *accumulate(count * unit for count in groups)]

    @classmethod
    def of_metre(cls, metre: Metre) -> "Pulse":
        return cls(beat_groups(metre[0]), WHOLE // metre[1])

    def strongest(self, start: int, end: int) -> tuple[int, int]:
        """Return the strongest place strictly between two times, and the value that it divides."""
        first, last = bisect_right(self._edges, start), bisect_left(self._edges, end) - 1
        origin = self._edges[first - 1]
        if first <= last:
            middle = (first + last + (start == origin)) // 2
            return self._edges[middle], self._edges[-1]
        count = self._groups[first - 1]
        step = self.unit * count if count.bit_count() == 1 else self.unit
        while (place := start + step - (start - origin) % step) >= end:
            step //= 2
        if (start - origin) % step == 0 and step <= BREVE:
            place = start + plain_value(end - start - 1)
        return place, step

    def shows(self, start: int, end: int, rest: bool) -> bool:
        """Say whether a single note or rest can stand here and leave the beat plain to see."""
        length = end - start
        if not is_value(length):
            return False
        group = bisect_right(self._edges, start) - 1
        offset = start - self._edges[group]
        if end >= self._edges[group + 1] and not offset:
            return end in self._edges
        if end > self._edges[group + 1]:
            return False
        plain = plain_value(length)
        if rest:
            free = self._groups[group] > 4  # in a large tuplet, no unit is stronger than another
            return length == plain and offset % (min(plain, self.unit) if free else plain) == 0
        return offset % (plain // 2) == 0 and self.strongest(start, end)[1] <= length

    def beat_at(self, time: int) -> int:
        """Return the number of the beat that `time` is in. Beams stay within a beat."""
        return time // QUARTER if self.unit >= QUARTER else bisect_right(self._edges, time)

    def beat_end(self, time: int) -> int:
        beat = self.beat_at(time)
        return (beat + 1) * QUARTER if self.unit >= QUARTER else self._edges[beat]
