"""Narrow each note to the pitches that it may take, and group those that no rule tells apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache

from ..values import PITCHES
from . import tables
from .formulas import Bound, Formula, Junction, Lookup, confined, junction
from .terms import Note, Term

Requirement = list[Formula | bool]  # all must hold
Cut = tuple[int, ...]  # sets of pitches that must be kept apart from the rest


def _single_notes(requirement: Requirement) -> Iterator[Lookup]:
    """Yield what is required outright of one note."""
    waiting, seen = list(requirement), set()
    while waiting:
        formula = waiting.pop()
        if isinstance(formula, Lookup) and len(formula.notes) == 1:
            yield formula
        elif isinstance(formula, Junction) and formula.every and formula not in seen:
            seen.add(formula)
            waiting += formula.parts


class Domains:
    def __init__(self, pitches: Sequence[int], requirements: Mapping[int, Requirement]) -> None:
        """`pitches` are those that all the formulas are already simplified for."""
        self.pitches = list(pitches)
        self.reasons: dict[int, set[int]] = defaultdict(set)  # note -> the rules that narrowed it
        self._narrowed: dict[Formula, Formula | bool] = {}
        for number, requirement in requirements.items():
            for formula in _single_notes(requirement):
                (note,) = formula.notes
                if self.pitches[note] & ~formula.table.bits:
                    self.pitches[note] &= formula.table.bits
                    self.reasons[note].add(number)

    def clash(self) -> set[int] | None:
        """Return rules that leave some note no pitch at all."""
        return self.reasons[self.pitches.index(0)] if 0 in self.pitches else None

    def narrow(self, formula: Formula | bool) -> Formula | bool:
        """Simplify a formula, given that each note is in its domain."""
        if isinstance(formula, bool) or not self.reasons:
            return formula
        narrowed = self._narrowed.get(formula)
        if narrowed is None:
            narrowed = formula
            if isinstance(formula, Lookup):
                narrowed = confined(formula.table, formula.notes, self.pitches)
            elif isinstance(formula, Junction):
                narrowed = junction(formula.every, [self.narrow(part) for part in formula.parts])
            self._narrowed[formula] = narrowed
        return narrowed

    def classes(self, formulas: Iterable[Formula | bool]) -> list[tuple[int, ...]]:
        """Split each note's domain into sets of pitches that are alike to all the formulas."""
        cuts: dict[int, set[Cut]] = defaultdict(set)
        waiting, seen = list(formulas), set()
        terms: list[tuple[Term, int]] = []
        while waiting:
            formula = waiting.pop()
            if formula in seen:
                continue
            seen.add(formula)
            if isinstance(formula, Junction):
                waiting += formula.parts
            elif isinstance(formula, Bound):
                terms.append((formula.term, PITCHES))
            elif isinstance(formula, Lookup):
                domains = [self.pitches[note] for note in formula.notes]
                for note, cut in zip(formula.notes, _cuts(formula.table, *domains), strict=True):
                    cuts[note].add(cut)
        for note, divisor in _divisors(terms):
            cuts[note].add(_residues(min(divisor, PITCHES)))
        return [
            _split(domain, frozenset(cuts.get(note, ())))
            for note, domain in enumerate(self.pitches)
        ]


def _divisors(terms: list[tuple[Term, int]]) -> Iterator[tuple[int, int]]:
    """Yield each note of the terms, with the divisor of the `mod` that is nearest around it."""
    seen = set(terms)
    while terms:
        term, divisor = terms.pop()
        for atom, _ in term.parts:
            if isinstance(atom, Note):
                yield atom.rank, divisor
            elif (inner := (atom.term, atom.divisor)) not in seen:
                seen.add(inner)
                terms.append(inner)


@cache
def _cuts(table: tables.Table, first: int, second: int = 0) -> tuple[Cut, ...]:
    return (
        tuple(zip(*tables.rows(table, first, second), strict=True)) if second else ((table.bits,),)
    )


@cache
def _residues(divisor: int) -> Cut:
    return tuple(sum(1 << p for p in range(rest, PITCHES, divisor)) for rest in range(divisor))


@cache
def _split(domain: int, cuts: frozenset[Cut]) -> tuple[int, ...]:
    classes = [domain]
    for pitches in {pitches for cut in cuts for pitches in cut}:
        if len(classes) < domain.bit_count():
            classes = [
                half for whole in classes for half in (whole & pitches, whole & ~pitches) if half
            ]
    return tuple(sorted(classes))
