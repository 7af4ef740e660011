"""The columns of a piano roll: where its bars, beats and notes fall, in cells from the left."""

from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate
from math import ceil
from typing import NamedTuple

from ...synth.metre import Bar, Bars
from ...synth.score import Score

MAX_BARS = 128  # that are looked at
_CELLS_TO_A_QUARTER = (1, 2, 3, 4, 6, 8, 12, 16, 24)

Row = tuple[bool, int]  # whether it is pitched, and its key


class Mark(NamedTuple):
    """A note in its place. Times are ticks at first, and then cells."""

    start: int
    end: int
    row: Row
    voice: int
    label: str


def first_bars(score: Score) -> list[Bar]:
    """Return the bars that can be drawn. An upbeat starts at 0."""
    bars = Bars(score)
    found = [bars.at(0)._replace(start=Fraction(0))]
    end = score.end
    while found[-1].end < end and len(found) < MAX_BARS:
        found.append(bars.at(found[-1].end))
    return found


class Grid:
    def __init__(self, score: Score, bars: list[Bar], marks: list[Mark], room: int) -> None:
        self.bars = bars
        self._whole = 4 * score.resolution
        self._starts = [bar.start for bar in bars]
        self._scale = self._fitting(marks, room)
        widths = (max(1, _nearest(bar.end - bar.start, self._scale)) for bar in bars)
        self.lines = list(accumulate(widths, initial=0))  # the first cell of each bar, and the end

    def cell(self, tick: int) -> int:
        index = bisect_right(self._starts, tick) - 1
        return self.lines[index] + _nearest(tick - self._starts[index], self._scale)

    def bar_of(self, cell: int) -> int:
        return bisect_right(self.lines, cell) - 1

    def is_line(self, cell: int) -> bool:
        return self.lines[self.bar_of(cell)] == cell

    def is_beat(self, cell: int) -> bool:
        """In 6/8 two beats to a bar are marked, and none are where they would crowd."""
        index = self.bar_of(cell)
        beats, unit = self.bars[index].metre
        dotted = unit >= 8 and beats > 3 and beats % 3 == 0
        beat = self._scale * self._whole * (3 if dotted else 1) / unit
        # An upbeat is counted back from its end.
        within = cell - self.lines[index if self.bars[index].number else 1]
        return beat >= 2 and not self.is_line(cell) and within % beat == 0

    def _fitting(self, marks: list[Mark], room: int) -> Fraction:
        """Return the cells to a tick of the coarsest grid that shows the rhythm.

        It is widened while one system holds it all.
        """
        bar = max(Fraction(self._whole * beats, unit) for *_, (beats, unit) in self.bars)
        sixteenths = 16 * bar / self._whole
        choices = sorted({max(4, ceil(sixteenths / 4 * cells)) for cells in _CELLS_TO_A_QUARTER})
        choices = [cells for cells in choices if cells <= max(room - 2, ceil(sixteenths), 4)]
        starts = {mark.start for mark in marks}
        places = {start - self._starts[bisect_right(self._starts, start) - 1] for start in starts}
        places |= {each.end - each.start for each in self.bars}
        struck = {(mark.start, mark.row) for mark in marks}
        lengths = sorted(mark.end - mark.start for mark in marks if mark.row[0])
        short = lengths[len(lengths) // 10] if lengths else bar

        def exact(cells: int) -> bool:
            return all(place * cells % bar == 0 for place in places)

        def distinct(cells: int) -> bool:
            found = {(_nearest(start, cells / bar), row) for start, row in struck}
            return len(found) == len(struck) and cells >= sixteenths and short * cells >= bar

        def fits(cells: int) -> bool:
            return self.bars[-1].end * cells / bar + len(self.bars) < room

        cells = next(filter(exact, choices), 0) or next(filter(distinct, choices), choices[-1])
        while fits(2 * cells) and (cells < sixteenths or short * cells < 2 * bar):
            cells *= 2
        return cells / bar


def _nearest(tick: int | Fraction, scale: Fraction) -> int:
    return (2 * tick * scale.numerator + scale.denominator) // (2 * scale.denominator)
