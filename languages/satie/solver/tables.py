"""Sets of pitches, and of pairs of pitches, as the bits of an integer.

A set of pitches has bit `p` for the pitch `p`. A set of pairs has bit `128 * p + q` for the pair
`(p, q)`, so each pitch of the first note has a row: the set of pitches left to the second.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cache
from operator import add, sub

from ..values import PITCHES, Ranges

ANY_PITCH = (1 << PITCHES) - 1
MIDDLE_C = 60
_BYTE = 256
_EVERYTHING = {1: ANY_PITCH, 2: (1 << PITCHES**2) - 1}

Rows = tuple[tuple[int, int], ...]  # pitches of the first note, and what they leave to the second


@cache
def members(pitches: int) -> tuple[int, ...]:
    return tuple(pitch for pitch in range(PITCHES) if pitches >> pitch & 1)


@cache
def nearest_first(pitches: int) -> list[int]:
    """List a set's pitches by their distance from the middle of the octave above middle C."""
    return sorted(members(pitches), key=lambda pitch: abs(2 * (pitch - MIDDLE_C) - 11))


class Table:
    """Where a condition on one note, or on two, is true. Make one with `table`."""

    __slots__ = ("bits", "constant", "notes")

    def __init__(self, notes: int, bits: int) -> None:
        self.notes = notes
        self.bits = bits
        self.constant = None if 0 < bits < _EVERYTHING[notes] else bool(bits)


@cache
def table(notes: int, bits: int) -> Table:
    """Return the one Table of these bits, so that operations on it are cached by identity."""
    return Table(notes, bits)


@cache
def opposite(of: Table) -> Table:
    return table(of.notes, of.bits ^ _EVERYTHING[of.notes])


@cache
def merge(every: bool, first: Table, second: Table) -> Table:
    return table(first.notes, first.bits & second.bits if every else first.bits | second.bits)


@cache
def narrow(of: Table, pitches: int) -> Table:
    """Keep only what a note's domain allows. If that is all of it, the table is always true."""
    kept = of.bits & pitches
    return table(1, ANY_PITCH if kept == pitches else kept)


@cache
def narrow_pair(of: Table, first: int, second: int) -> tuple[Table, slice]:
    """Narrow a table of two notes, and tell which of them it then depends on."""
    groups = rows(of, first, second)
    if len(groups) == 1:
        return narrow(table(1, groups[0][1]), second), slice(1, 2)
    if all(row in (0, second) for _, row in groups):
        return table(1, sum(group for group, row in groups if row)), slice(1)
    return table(2, of.bits & _column(first) * second), slice(2)


@cache
def _column(pitches: int) -> int:
    return sum(1 << PITCHES * pitch for pitch in members(pitches))


@cache
def _digits(of: Table) -> str:
    return f"{of.bits:0{PITCHES**2}b}"


@cache
def transposed(of: Table) -> Table:
    return table(2, int("".join(_digits(of)[start::PITCHES] for start in range(PITCHES)), 2))


@cache
def diagonal(of: Table) -> Table:
    """Return what a table of two notes says if they are the same note."""
    return table(1, int(_digits(of)[:: PITCHES + 1], 2))


@cache
def _all_rows(of: Table) -> list[int]:
    data, size = of.bits.to_bytes(PITCHES**2 // 8, "little"), PITCHES // 8
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]


@cache
def rows(of: Table, first: int, second: int) -> Rows:
    groups: dict[int, int] = {}
    whole = _all_rows(of)
    for pitch in members(first):
        row = whole[pitch] & second
        groups[row] = groups.get(row, 0) | 1 << pitch
    return tuple((group, row) for row, group in groups.items())


class Grid:
    """The value of a term for each pitch of its note, or each pair of pitches of its two."""

    __slots__ = ("_codes", "_distinct", "notes", "values")

    def __init__(self, notes: int, values: list[int]) -> None:
        self.notes = notes
        self.values = values
        self._distinct = sorted(set(values))
        codes = {value: code for code, value in enumerate(self._distinct)}
        self._codes: Sequence[int] = list(map(codes.__getitem__, reversed(values)))
        if len(codes) <= _BYTE:
            self._codes = bytes(self._codes)

    def where(self, offset: int, ranges: Ranges) -> Table:
        digits = bytearray(b"0" * max(_BYTE, len(self._distinct)))
        for low, high in ranges:
            start = bisect_left(self._distinct, low, key=offset.__add__)
            end = max(start, bisect_right(self._distinct, high, key=offset.__add__))
            digits[start:end] = b"1" * (end - start)
        if isinstance(self._codes, bytes):
            return table(self.notes, int(self._codes.translate(digits), 2))
        return table(self.notes, int(bytes(map(digits.__getitem__, self._codes)), 2))


@cache
def pitch_grid(notes: int, position: int) -> Grid:
    pitches = list(range(PITCHES)) * PITCHES ** (notes - 1)
    return Grid(notes, pitches if position else sorted(pitches))


@cache
def sum_grid(*parts: tuple[Grid, int]) -> Grid:
    """Add grids up, each times its factor."""
    values = [0] * len(parts[0][0].values)
    for grid, factor in parts:
        scaled = grid.values if abs(factor) == 1 else [abs(factor) * value for value in grid.values]
        values = list(map(add if factor > 0 else sub, values, scaled))
    return Grid(parts[0][0].notes, values)


@cache
def remainder_grid(grid: Grid, offset: int, divisor: int) -> Grid:
    return Grid(grid.notes, [(value + offset) % divisor for value in grid.values])


tabulate = cache(Grid.where)
