"""Clauses as DIMACS text, which z3 reads many times faster than it takes them from Python."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from .tables import members

TRUE = 1  # a literal is a variable's number, or its negative

_MOST_PAIRWISE = 24  # choices; above this a ladder keeps them apart
_MOST_LISTED = 6
_MOST_EXCLUDED = 2

Fragment = str  # a part of a clause: literals, each followed by a space


def fragment(literals: Iterable[int]) -> Fragment:
    return "".join([f"{literal} " for literal in literals])


class Cnf:
    def __init__(self) -> None:
        self.variables = TRUE
        self.clauses: list[Fragment] = [f"{TRUE} "]

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        self.clauses.append(fragment(literals))

    def either(self, literals: Sequence[int]) -> int:
        """Return a literal that is true exactly when one of these is."""
        if len(literals) == 1:
            return literals[0]
        new = self.new()
        self.clauses += [f"{-literal} {new} " for literal in literals]
        self.add(-new, *literals)
        return new

    def text(self) -> str:
        # z3 does not take an empty clause.
        lines = "0\n".join([clause or f"{-TRUE} " for clause in self.clauses])
        return f"p cnf {self.variables} {len(self.clauses)}\n{lines}0\n"


class Choice:
    """A note's variables: one for each of some pitches, and exactly one of them true."""

    __slots__ = ("_cnf", "_fragments", "_ladder", "domain", "literals")

    def __init__(self, cnf: Cnf, domain: int) -> None:
        self._cnf = cnf
        self.domain = domain
        pitches = members(domain)
        self.literals = {pitch: cnf.new() if len(pitches) > 1 else TRUE for pitch in pitches}
        self._fragments: dict[int, tuple[Fragment, ...]] = {}
        self._ladder: dict[int, int] = {}  # pitch -> the note is that pitch or a higher one
        if len(pitches) > _MOST_PAIRWISE:
            self._build_ladder()
        elif len(pitches) > 1:
            cnf.add(*self.literals.values())
            cnf.clauses += [f"-{x} -{y} " for x, y in combinations(self.literals.values(), 2)]

    def _build_ladder(self) -> None:
        cnf = self._cnf
        rungs = [TRUE, *(cnf.new() for _ in range(len(self.literals) - 1)), -TRUE]
        for index, (pitch, chosen) in enumerate(self.literals.items()):
            reached, passed = rungs[index : index + 2]
            self._ladder[pitch] = reached
            cnf.clauses += [
                f"{-passed} {reached} ",
                f"{-chosen} {reached} ",
                f"{-chosen} {-passed} ",
                f"{-reached} {passed} {chosen} ",
            ]

    def within(self, pitches: int) -> tuple[Fragment, ...]:
        """Return fragments that are all true exactly when the note is one of these pitches."""
        pitches &= self.domain
        found = self._fragments.get(pitches)
        if found is None:
            found = self._fragments[pitches] = self._encode(pitches, self.domain ^ pitches)
        return found

    def _encode(self, inside: int, outside: int) -> tuple[Fragment, ...]:
        allowed = [self.literals[pitch] for pitch in members(inside)]
        excluded = [self.literals[pitch] for pitch in members(outside)]
        if len(excluded) > 1 and self._ladder and inside:
            if (ends := self._ends(inside)) is not None:
                return tuple(f"{literal} " for literal in ends)
            if (ends := self._ends(outside)) is not None:
                return (fragment(-literal for literal in ends),)
        if len(excluded) > 1 and len(allowed) <= _MOST_LISTED:
            return (fragment(allowed),)
        if len(excluded) <= _MOST_EXCLUDED:
            return tuple(f"{-literal} " for literal in excluded)
        new = self._cnf.either(allowed)
        self._cnf.clauses += [f"{-literal} {-new} " for literal in excluded]
        self._cnf.add(new, *excluded)
        if len(excluded) > _MOST_LISTED:
            self._fragments[outside] = (f"{-new} ",)
        return (f"{new} ",)

    def _ends(self, pitches: int) -> list[int] | None:
        """Return ladder literals that hold the note to these pitches, if they have no gap."""
        lowest, above = (
            members(pitches)[0],
            self.domain >> pitches.bit_length() << pitches.bit_length(),
        )
        if pitches.bit_count() == 1 or (self.domain ^ above) >> lowest != pitches >> lowest:
            return None
        ends = [self._ladder[lowest], -self._ladder[members(above)[0]] if above else TRUE]
        return [literal for literal in ends if literal != TRUE]
