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

    __slots__ = ("_cnf", "_fragments", "_ladder", "_sets", "_words", "domain", "literals")

    def __init__(self, cnf: Cnf, domain: int) -> None:
        self._cnf = cnf
        self.domain = domain
        pitches = members(domain)
        self.literals = {pitch: cnf.new() if len(pitches) > 1 else TRUE for pitch in pitches}
        self._words = {pitch: f"{literal} " for pitch, literal in self.literals.items()}
        self._fragments: dict[int, tuple[Fragment, ...]] = {}
        self._sets: dict[int, int] = {domain: TRUE, 0: -TRUE}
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
            found = self._fragments[pitches] = self._spell(pitches, self.domain ^ pitches)
        return found

    def listed(self, pitches: int) -> Fragment:
        """Return one fragment for the same, which needs no further variable but may be long."""
        inside = pitches & self.domain
        if (outside := self.domain ^ inside).bit_count() == 1:
            return f"{-self.literals[outside.bit_length() - 1]} "
        return "".join([self._words[pitch] for pitch in members(inside)])

    def _spell(self, inside: int, outside: int) -> tuple[Fragment, ...]:
        if (ends := self._ends(inside)) is not None:
            return tuple(f"{literal} " for literal in ends)
        if (ends := self._ends(outside)) is not None:
            return (fragment(-literal for literal in ends),)
        if outside.bit_count() > 1 and inside.bit_count() <= _MOST_LISTED:
            return (fragment(self._each(inside)),)
        if outside.bit_count() <= _MOST_EXCLUDED:
            return tuple(f"{-literal} " for literal in self._each(outside))
        return (f"{self.literal(inside)} ",)

    def literal(self, pitches: int) -> int:
        """Return a literal that is true exactly when the note is one of these pitches."""
        inside = pitches & self.domain
        if inside not in self._sets:
            outside = self.domain ^ inside
            if outside.bit_count() < inside.bit_count():
                self._sets[inside] = self._define(inside, outside)
            else:
                self._sets[inside] = -self._define(outside, inside)
            self._sets[outside] = -self._sets[inside]
        return self._sets[inside]

    def _define(self, many: int, few: int) -> int:
        """Return a literal for the larger of two sets that make up the domain."""
        cnf = self._cnf
        if few.bit_count() > 1:
            for pitches, sign in ((few, 1), (many, -1)):
                if (ends := self._ends(pitches)) is not None:
                    return sign * cnf.either([-literal for literal in ends])
        rare = cnf.either(self._each(few))
        if few.bit_count() > (_MOST_LISTED if self._ladder else 1):
            cnf.clauses += [f"{-literal} {-rare} " for literal in self._each(many)]
            cnf.add(rare, *self._each(many))
        return -rare

    def _each(self, pitches: int) -> list[int]:
        return [self.literals[pitch] for pitch in members(pitches)]

    def _ends(self, pitches: int) -> list[int] | None:
        """Return ladder literals that hold the note to these pitches, if they have no gap."""
        if not self._ladder or pitches.bit_count() < 2:
            return None
        lowest, beyond = members(pitches)[0], pitches.bit_length()
        above = self.domain >> beyond << beyond
        if (self.domain ^ above) >> lowest != pitches >> lowest:
            return None
        ends = [self._ladder[lowest], -self._ladder[members(above)[0]] if above else TRUE]
        return [literal for literal in ends if literal != TRUE]
