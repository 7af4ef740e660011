"""Encode arithmetic on three or more notes.

A sum of few values gets a literal for each, so that choosing some notes at once rules out pitches
of the others. One with too many values for that is left to z3's bit-vectors.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping

from ..values import PITCHES
from .cnf import TRUE, Choice, Cnf, Fragment, fragment
from .formulas import Bound
from .terms import Atom, Note, Parts, Term

_MOST_PAIRS = 1600  # of values, in one addition

Values = dict[int, int]  # each value's literal; exactly one is true


class _TooWide(Exception):
    pass


class Sums:
    def __init__(self, cnf: Cnf, choice: Callable[[int], Choice]) -> None:
        self._cnf = cnf
        self._choice = choice
        self._known: dict[tuple[Parts, int], Values] = {}
        self._vectors: dict[tuple[Atom, int], str] = {}
        self._bits: dict[int, list[int]] = {}
        self.shared: set[int] = set()  # the variables that `script` speaks of, as `v1` and so on
        self.script: list[str] = []  # SMT-LIB commands

    def require(self, bound: Bound, unless: Fragment) -> None:
        try:
            self._by_values(bound, unless)
        except _TooWide:
            guard = self._cnf.new()
            self._cnf.clauses.append(f"{unless}{guard} ")
            self._by_vectors(bound, guard)

    def _by_values(self, bound: Bound, unless: Fragment) -> None:
        parts, offset, divisor = bound.term.parts, bound.term.offset, 0
        allows = bound.allows
        atom, factor = parts[0]
        if len(parts) == 1 and not isinstance(atom, Note):
            parts, offset, divisor = atom.term.parts, atom.term.offset, atom.divisor

            def allows(value: int) -> bool:
                return bound.allows(factor * (value % divisor) + bound.term.offset)

        first, second = self._halves(parts, divisor)
        for one, other in ((first, second), (second, first)):
            for value, literal in one.items():
                left = [x for its, x in other.items() if allows(value + its + offset)]
                if len(left) == len(other):
                    continue
                if len(left) + 1 == len(other):
                    left = [-x for x in other.values() if x not in left]
                self._cnf.clauses.append(f"{unless}{-literal} {fragment(left)}")

    def _halves(self, parts: Parts, divisor: int) -> tuple[Values, Values]:
        middle = (len(parts) + 1) // 2
        first, second = self._sum(parts[:middle], divisor), self._sum(parts[middle:], divisor)
        if len(first) * len(second) > 4 * _MOST_PAIRS:
            raise _TooWide
        return first, second

    def _sum(self, parts: Parts, divisor: int) -> Values:
        """Return the values of a sum; under a divisor, their remainders."""
        if (parts, divisor) not in self._known:
            self._known[parts, divisor] = self._new_sum(parts, divisor)
        return self._known[parts, divisor]

    def _new_sum(self, parts: Parts, divisor: int) -> Values:
        def reduce(value: int) -> int:
            return value % divisor if divisor else value

        if not parts:
            return {0: TRUE}
        atom, factor = parts[0]
        if factor < 0:
            opposite = self._sum(tuple([(atom, -factor) for atom, factor in parts]), divisor)
            return {reduce(-value): literal for value, literal in opposite.items()}
        if len(parts) > 1:
            return self._add(*self._halves(parts, divisor), reduce)
        groups = defaultdict(list)
        for value, literal in self._atom(atom).items():
            groups[reduce(factor * value)].append(literal)
        return {value: self._cnf.either(literals) for value, literals in groups.items()}

    def _atom(self, atom: Atom) -> Mapping[int, int]:
        if isinstance(atom, Note):
            return self._choice(atom.rank).literals
        inside = self._sum(atom.term.parts, atom.divisor)
        return {(value + atom.term.offset) % atom.divisor: x for value, x in inside.items()}

    def _add(self, first: Values, second: Values, reduce: Callable[[int], int]) -> Values:
        if len(first) * len(second) > _MOST_PAIRS:
            raise _TooWide
        cnf = self._cnf
        totals = {
            total: cnf.new() for total in sorted({reduce(x + y) for x in first for y in second})
        }
        cnf.clauses += [
            f"{-one} {-other} {totals[reduce(x + y)]} "
            for x, one in first.items()
            for y, other in second.items()
        ]
        for known, sought in ((first, second), (second, first)):
            rests = {value: f"{literal} " for value, literal in sought.items()}
            cnf.clauses += [
                f"{-whole} {-part} {rests.get(reduce(total - value), '')}"
                for total, whole in totals.items()
                for value, part in known.items()
            ]
        return totals

    def _by_vectors(self, bound: Bound, guard: int) -> None:
        reach = _reach(bound.term, {})
        width = reach.bit_length() + 1
        vector = self._term_vector(bound.term, width)
        tests = [
            f"(and (bvsle {_constant(int(max(low, -reach)), width)} {vector}) "
            f"(bvsle {vector} {_constant(int(min(high, reach)), width)}))"
            for low, high in bound.ranges
            if low <= reach and high >= -reach
        ]
        inside = f"(or false {' '.join(tests)})"
        self.shared.add(guard)
        self.script.append(
            f"(assert (=> v{guard} {inside if bound.inside else f'(not {inside})'}))"
        )

    def _term_vector(self, term: Term, width: int) -> str:
        products = [
            f"(bvmul {_constant(factor, width)} {self._vector(atom, width)})"
            for atom, factor in term.parts
        ]
        return f"(bvadd {_constant(term.offset, width)} {' '.join(products)})"

    def _vector(self, atom: Atom, width: int) -> str:
        if (atom, width) not in self._vectors:
            if isinstance(atom, Note):
                bits = " ".join(f"(ite v{bit} #b1 #b0)" for bit in self._binary(atom.rank))
                value = f"(concat {_constant(0, width - 7)} {bits})"
            else:
                inside = self._term_vector(atom.term, width)
                value = f"(bvsmod {inside} {_constant(atom.divisor, width)})"
            name = self._vectors[atom, width] = f"a{len(self._vectors)}"
            self.script.append(f"(define-fun {name} () (_ BitVec {width}) {value})")
        return self._vectors[atom, width]

    def _binary(self, note: int) -> list[int]:
        """Return variables for the seven binary digits of a note's pitch, the highest first."""
        if note not in self._bits:
            cnf, literals = self._cnf, self._choice(note).literals
            self._bits[note] = [cnf.new() for _ in range(7)]
            self.shared.update(self._bits[note])
            for place, bit in enumerate(reversed(self._bits[note])):
                cnf.clauses += [
                    f"{-x} {bit if p >> place & 1 else -bit} " for p, x in literals.items()
                ]
        return self._bits[note]


def _reach(term: Term, known: dict[Term, int]) -> int:
    """Return a size that no step of working the term out can exceed."""
    if term not in known:
        own, inner = abs(term.offset), PITCHES
        for atom, factor in term.parts:
            own += abs(factor) * (PITCHES if isinstance(atom, Note) else atom.divisor)
            if not isinstance(atom, Note):
                inner = max(inner, _reach(atom.term, known))
        known[term] = max(own, inner)
    return known[term]


def _constant(value: int, width: int) -> str:
    return f"#b{value % (1 << width):0{width}b}"
