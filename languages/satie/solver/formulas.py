"""Conditions on notes that are yet to be chosen. Equal ones are the same object.

A note is a number, counted through each voice in turn. In a template it is a cell instead, and
the parts of a junction may be masks of steps: see `templates`.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from ..values import PITCHES, Condition, Ranges, Truth, among
from . import tables
from .tables import Table

if TYPE_CHECKING:
    from .terms import Term

_MOST_ABSORBED = 64  # parts; copying those of a longer junction would make chains quadratic


class Formula(Condition):
    __slots__ = ()

    def negated(self) -> "Formula":
        raise NotImplementedError

    def join(self, every: bool, conditions: list["Formula"]) -> Truth:
        return junction(every, conditions)

    def holds(self, pitches: Sequence[int], known: dict["Formula", bool]) -> bool:
        """Evaluate on chosen notes; `known` keeps the answers for formulas that are shared."""
        raise NotImplementedError


class Lookup(Formula):
    """One note, or two in rising order, must be in a table."""

    __slots__ = ("notes", "table")

    def __init__(self, table: Table, notes: tuple[int, ...]) -> None:
        self.table = table
        self.notes = notes

    def negated(self) -> "Lookup":
        return _lookup(tables.opposite(self.table), self.notes)

    def holds(self, pitches: Sequence[int], known: dict[Formula, bool]) -> bool:
        bit = 0
        for note in self.notes:
            bit = bit * PITCHES + pitches[note]
        return bool(self.table.bits >> bit & 1)


class Bound(Formula):
    """A term over three or more notes must be inside some ranges, or else outside them."""

    __slots__ = ("inside", "ranges", "term")

    def __init__(self, term: "Term", ranges: Ranges, inside: bool) -> None:
        self.term = term
        self.ranges = ranges
        self.inside = inside

    def negated(self) -> "Bound":
        return bound(self.term, self.ranges, not self.inside)

    def allows(self, value: int) -> bool:
        return among(value, self.ranges) is self.inside

    def holds(self, pitches: Sequence[int], known: dict[Formula, bool]) -> bool:
        return self.allows(self.term.value(pitches))


class Junction(Formula):
    """An `and` if `every`, and otherwise an `or`."""

    __slots__ = ("_opposite", "every", "parts")

    def __init__(self, every: bool, parts: list[Formula]) -> None:
        self.every = every
        self.parts = parts
        self._opposite: Junction | None = None

    def negated(self) -> "Junction":
        if self._opposite is None:
            self._opposite = _junction(not self.every, [part.negated() for part in self.parts])
            self._opposite._opposite = self
        return self._opposite

    def holds(self, pitches: Sequence[int], known: dict[Formula, bool]) -> bool:
        if self not in known:
            known[self] = self.every
            for part in self.parts:
                if part.holds(pitches, known) is not self.every:
                    known[self] = not self.every
                    break
        return known[self]


_lookup = cache(Lookup)
bound = cache(Bound)
_junctions: dict[tuple[bool, frozenset[Formula]], Junction] = {}


def lookup(table: Table, notes: tuple[int, ...]) -> Formula | bool:
    return _lookup(table, notes) if table.constant is None else table.constant


def confined(table: Table, notes: tuple[int, ...], domains: Sequence[int]) -> Formula | bool:
    """Return a lookup, simplified for the pitches that each note may take."""
    if len(notes) == 1:
        return lookup(tables.narrow(table, domains[notes[0]]), notes)
    table, kept = tables.narrow_pair(table, domains[notes[0]], domains[notes[1]])
    return lookup(table, notes[kept])


def _junction(every: bool, parts: list[Formula]) -> Junction:
    key = every, frozenset(parts)
    found = _junctions.get(key)
    if found is None:
        found = _junctions[key] = Junction(every, parts)
    return found


def junction(every: bool, operands: Iterable[Formula | bool]) -> Formula | bool:
    """Join formulas, merging the tables of those that are on the same notes."""
    lookups: dict[tuple[int, ...], Lookup] = {}
    others: dict[Formula, None] = {}
    for operand in operands:
        if isinstance(operand, bool):
            if operand is not every:
                return operand
            continue
        parts = [operand]
        if isinstance(operand, Junction) and operand.every is every:
            parts = operand.parts if len(operand.parts) <= _MOST_ABSORBED else parts
        for part in parts:
            if not isinstance(part, Lookup):
                others[part] = None
            elif (earlier := lookups.setdefault(part.notes, part)) is not part:
                merged = tables.merge(every, earlier.table, part.table)
                if merged.constant is not None:
                    return merged.constant
                lookups[part.notes] = _lookup(merged, part.notes)
    parts = [*lookups.values(), *others]
    return _junction(every, parts) if len(parts) > 1 else parts[0] if parts else every
