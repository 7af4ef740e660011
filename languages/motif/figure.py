"""Expressions with their names resolved and their measures taken, ready to be performed.

Operators, directives and names add no level of their own: they fold into the `Change` of the
figure that they wrap. So the work of a performance is bounded by the figure's `atoms`.
"""

from collections.abc import Sequence
from enum import Enum, auto
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from ...synth.arrange import steady
from ...synth.limits import check_bits, check_notes
from ...synth.score import Key, Score
from ..common.source import Span
from . import tree
from .marks import NO_MARKS, Marks
from .pitch import Tonality

ONE = Fraction(1)


class Change(NamedTuple):
    """What a figure does to the context in which it is played. None leaves a part as it is."""

    factor: Fraction = ONE
    octaves: int = 0
    tonality: Tonality | None = None
    signature: Key | None = None  # from `@key` alone: a scale or a chord name is no change of key
    tempo: int | None = None
    metre: tuple[int, int] | None = None
    program: int | None = None
    marks: Marks = NO_MARKS
    # These two are only on their way from the directives to `directed`.
    pickup: Fraction | None = None
    title: str | None = None

    def around(self, inner: "Change") -> "Change":
        return Change(
            self.factor * inner.factor,
            self.octaves + inner.octaves,
            inner.tonality or self.tonality,
            inner.signature or self.signature,
            inner.tempo or self.tempo,
            inner.metre or self.metre,
            self.program if inner.program is None else inner.program,
            self.marks.around(inner.marks),
            self.pickup if inner.pickup is None else inner.pickup,
            self.title if inner.title is None else inner.title,
        )


NO_CHANGE = Change()


class Layout(Enum):
    SEQUENCE = auto()
    HARMONY = auto()
    FRAGMENT = auto()


class Group(NamedTuple):
    layout: Layout
    items: Sequence["Figure"]
    share: Fraction = ONE  # of the unit, that each item is given
    lanes: Sequence[int] = ()  # of a harmony: the first lane of each item
    times: int = 1
    ties: Sequence[Span] = ()  # the signs between its items, if they are tied
    pickup: Fraction | None = None  # in units
    title: str | None = None


class Drum(NamedTuple):
    key: int
    span: Span


class Borrowed(NamedTuple):
    """Another language's phrase. Its quarter note, at its opening tempo, is the unit."""

    original: Score
    folded: Score  # to that tempo


class Figure(NamedTuple):
    body: tree.Note | tree.Rest | tree.BarCheck | Drum | Borrowed | Group
    change: Change = NO_CHANGE
    weight: Fraction = ONE
    dots: int = 0
    atoms: int = 1
    grid: int = 1  # a unit of this many ticks makes every time in the body whole
    lanes: int = 1  # the voices that it takes up
    chord: bool = True  # whether all its notes start together

    @property
    def outer_grid(self) -> int:
        """The `grid` that the figure needs before its change is made."""
        change = self.change
        if change is NO_CHANGE:
            return self.grid
        unit = change.metre[1] if change.metre else 1
        return self.grid * change.factor.denominator * (change.tempo or 1) * unit


def changed(figure: Figure, change: Change, dots: int = 0) -> Figure:
    if change is NO_CHANGE:
        return figure._replace(dots=dots)
    weight = figure.weight * change.factor
    return _checked(figure._replace(change=change.around(figure.change), weight=weight, dots=dots))


def directed(figure: Figure, change: Change) -> Figure:
    """Put a figure under a block's directives."""
    if change.pickup is None and change.title is None:
        return changed(figure, change)
    # A pickup counts the units of its own block, so it cannot fold into the figure's change.
    group = Group(Layout.SEQUENCE, [figure], pickup=change.pickup, title=change.title)
    block = _grouped(group, figure.weight)._replace(chord=figure.chord)
    return changed(block, change._replace(pickup=None, title=None))


def factor(doublings: int, dots: int) -> Fraction:
    check_bits(abs(doublings) + dots)
    return Fraction(2) ** (doublings - dots) * ((2 << dots) - 1)


def borrowed(score: Score) -> Figure:
    body = Borrowed(score, folded := steady(score))
    lanes = max(1, len(score.voices))
    atoms = score.note_count + lanes
    return Figure(body, NO_CHANGE, folded.quarters, 0, atoms, folded.resolution, lanes, False)


def bar_check(check: tree.BarCheck) -> Figure:
    return Figure(check, weight=Fraction(0))


def sequence(items: Sequence[Figure]) -> Figure:
    if len(items) == 1:
        return items[0]._replace(dots=0)
    return _grouped(Group(Layout.SEQUENCE, items), _total_weight(items))


def repeated(figure: Figure, times: int) -> Figure:
    if times == 1:
        return sequence([figure])
    return _grouped(Group(Layout.SEQUENCE, [figure], times=times), figure.weight * times)


def tied(items: Sequence[Figure], signs: Sequence[Span]) -> Figure:
    figure = _grouped(Group(Layout.SEQUENCE, items, ties=signs), _total_weight(items))
    return figure._replace(chord=all(item.chord for item in items))


def fragment(items: Sequence[Figure]) -> Figure:
    items = list(items)
    for index in range(1, len(items)):
        first, second = items[index - 1], items[index]
        if first.dots and not second.dots and second.weight * factor(0, first.dots) == first.weight:
            items[index] = changed(second, Change(factor(-first.dots, 0)))
    return _grouped(Group(Layout.FRAGMENT, items, 1 / (_total_weight(items) or ONE)), ONE)


def harmony(items: Sequence[Figure]) -> Figure:
    """Plain notes make a chord in one voice; every item that moves gets voices of its own."""
    if len(items) == 1:
        return sequence(items)
    starts, lanes, chord_lane = [], 0, None
    for item in items:
        if item.chord and chord_lane is not None:
            starts.append(chord_lane)
            continue
        if item.chord:
            chord_lane = lanes
        starts.append(lanes)
        lanes += item.lanes
    figure = _grouped(Group(Layout.HARMONY, items, lanes=starts), items[-1].weight)
    return figure._replace(lanes=lanes, chord=all(item.chord for item in items))


def _total_weight(items: Sequence[Figure]) -> Fraction:
    others = [item.weight for item in items if item.weight is not ONE]
    return sum(others, Fraction(len(items) - len(others)))


def _grouped(group: Group, weight: Fraction) -> Figure:
    items = group.items
    atoms = sum(item.atoms for item in items) * group.times + (len(items) * group.times == 1)
    grid = lcm(*{item.outer_grid for item in items}) * group.share.denominator
    lanes = max(item.lanes for item in items)
    return _checked(Figure(group, NO_CHANGE, weight, 0, atoms, grid, lanes, False))


def _checked(figure: Figure) -> Figure:
    bits = figure.outer_grid.bit_length() + figure.weight.numerator.bit_length()
    check_bits(bits)
    # A note whose times run to thousands of digits takes the memory and the time of many.
    check_notes(figure.atoms * (1 + bits // 512) ** 2)
    return figure
