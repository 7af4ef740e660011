"""Arithmetic on notes that are yet to be chosen. Equal terms are the same object."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count

from ..values import Measure, Ranges, Truth
from . import formulas, tables
from .tables import Grid

Parts = tuple[tuple["Atom", int], ...]  # each with its factor, in the order of `rank`

_ranks = count(-1, -1)


class Note:
    __slots__ = ("notes", "rank")

    def __init__(self, number: int) -> None:
        self.rank = number
        self.notes: tuple[int, ...] = (number,)

    def grid(self, notes: tuple[int, ...]) -> Grid:
        return tables.pitch_grid(len(notes), notes.index(self.rank))

    def value(self, pitches: Sequence[int]) -> int:
        return pitches[self.rank]


class Remainder:
    __slots__ = ("divisor", "notes", "rank", "term")

    def __init__(self, term: "Term", divisor: int) -> None:
        self.rank = next(_ranks)
        self.notes: tuple[int, ...] = term.notes
        self.term = term
        self.divisor = divisor

    def grid(self, notes: tuple[int, ...]) -> Grid:
        return tables.remainder_grid(self.term.grid(notes), self.term.offset, self.divisor)

    def value(self, pitches: Sequence[int]) -> int:
        return self.term.value(pitches) % self.divisor


Atom = Note | Remainder


class Term(Measure):
    """A sum of atoms, each times a factor, and an offset."""

    __slots__ = ("_grids", "_remainders", "notes", "offset", "parts")

    def __init__(self, parts: Parts, offset: int) -> None:
        self.parts = parts
        self.offset = offset
        self.notes: tuple[int, ...] = parts[0][0].notes
        if len(parts) > 1:
            # Only whether there are more than two matters, so a long sum keeps just three.
            self.notes = tuple(sorted({note for atom, _ in parts for note in atom.notes})[:3])
        self._grids: dict[tuple[int, ...], Grid] = {}
        self._remainders: dict[int, Term | int] = {}

    def plus(self, other: "Term | int", sign: int) -> "Term | int":
        if isinstance(other, int):
            return _term(self.parts, self.offset + sign * other)
        added = [(atom, sign * factor) for atom, factor in other.parts]
        return _gather([*self.parts, *added], self.offset + sign * other.offset)

    def __neg__(self) -> "Term":
        return _term(tuple([(atom, -factor) for atom, factor in self.parts]), -self.offset)

    def __mod__(self, divisor: int) -> "Term | int":
        if divisor not in self._remainders:
            self._remainders[divisor] = self._reduce(divisor)
        return self._remainders[divisor]

    def _reduce(self, divisor: int) -> "Term | int":
        parts, offset = [], self.offset
        for atom, factor in self.parts:
            if isinstance(atom, Remainder) and atom.divisor % divisor == 0:
                parts += [(inner, factor * times) for inner, times in atom.term.parts]
                offset += factor * atom.term.offset
            else:
                parts.append((atom, factor))
        inside = _gather(parts, offset % divisor, divisor)
        return inside if isinstance(inside, int) else _term(((_remainder(inside, divisor), 1),), 0)

    def among(self, ranges: Ranges) -> Truth:
        if len(self.notes) > 2:
            return formulas.bound(self, ranges, True)
        table = tables.tabulate(self.grid(self.notes), self.offset, ranges)
        return formulas.lookup(table, self.notes)

    def grid(self, notes: tuple[int, ...]) -> Grid:
        """Tabulate the term, without its offset, over one or two notes that include its own."""
        if notes not in self._grids:
            parts = [(atom.grid(notes), factor) for atom, factor in self.parts]
            alone = len(parts) == 1 and parts[0][1] == 1
            self._grids[notes] = parts[0][0] if alone else tables.sum_grid(*parts)
        return self._grids[notes]

    def value(self, pitches: Sequence[int]) -> int:
        return self.offset + sum([factor * atom.value(pitches) for atom, factor in self.parts])


_term = cache(Term)
_remainder = cache(Remainder)


@cache
def pitch_of(note: int) -> Term:
    return _term(((Note(note), 1),), 0)


def _gather(parts: Iterable[tuple[Atom, int]], offset: int, divisor: int = 0) -> Term | int:
    """Add up like atoms. Under a divisor, those that make whole multiples of it vanish."""
    factors: dict[Atom, int] = {}
    for atom, factor in parts:
        factors[atom] = factors.get(atom, 0) + factor
    kept = [part for part in factors.items() if (part[1] % divisor if divisor else part[1])]
    return _term(tuple(sorted(kept, key=lambda part: part[0].rank)), offset) if kept else offset


def total(terms: Iterable[tuple[Term | int, int]], offset: int) -> Term | int:
    """Add terms up, each times its factor."""
    parts = []
    for term, factor in terms:
        if isinstance(term, Term):
            parts += [(atom, factor * times) for atom, times in term.parts]
        offset += factor * (term if isinstance(term, int) else term.offset)
    return _gather(parts, offset)
