"""Write formulas as clauses. A literal implies its formula, but may be false though that holds."""

from collections.abc import Iterable

from . import shortcuts, tables
from .cnf import TRUE, Choice, Cnf, Fragment, fragment
from .domains import Domains
from .formulas import Bound, Formula, Junction, Lookup
from .sums import Sums

_MOST_TRIPLES = 20_000  # choices of three notes, in one table


class Clauses:
    def __init__(self, domains: Domains, formulas: Iterable[Formula | bool]) -> None:
        """`formulas` are all that will be required, already narrowed."""
        self.cnf = Cnf()
        self.sums = Sums(self.cnf, self.choice)
        # For each note, the pitch that stands for each class, and all the pitches of that class.
        by_classes: dict[tuple[int, ...], dict[int, int]] = {}
        self.classes: list[dict[int, int]] = []
        for classes in domains.classes(formulas):
            if classes not in by_classes:
                by_classes[classes] = {tables.nearest_first(each)[0]: each for each in classes}
            self.classes.append(by_classes[classes])
        self.choices: dict[int, Choice] = {}  # of the notes that some clause speaks of
        self._literals: dict[Formula, int] = {}

    def choice(self, note: int) -> Choice:
        found = self.choices.get(note)
        if found is None:
            domain = sum(1 << pitch for pitch in self.classes[note])
            found = self.choices[note] = Choice(self.cnf, domain)
        return found

    def guard(self, formulas: Iterable[Formula | bool]) -> int:
        """Return a new variable that implies all the formulas."""
        variable = self.cnf.new()
        for formula in formulas:
            self.require(formula, f"{-variable} ")
        return variable

    def require(self, formula: Formula | bool, unless: Fragment = "") -> None:
        clauses = self.cnf.clauses
        if isinstance(formula, Lookup):
            self._require_lookup(formula, unless)
        elif isinstance(formula, Bound):
            self.sums.require(formula, unless)
        elif isinstance(formula, Junction) and not formula.every:
            if not self._require_by_table(formula, unless):
                parts = shortcuts.widest(formula.parts)
                clauses.append(unless + fragment([self._literal(part) for part in parts]))
        elif isinstance(formula, Junction):
            for part in formula.parts:
                if unless:
                    clauses.append(f"{unless}{self._literal(part)} ")
                elif self._literals.get(part) != TRUE:
                    self.require(part)
        elif formula is False:
            clauses.append(unless)
        if not unless and isinstance(formula, Formula):
            self._literals[formula] = TRUE

    def _require_lookup(self, formula: Lookup, unless: Fragment) -> None:
        first = self.choice(formula.notes[0])
        if len(formula.notes) == 1:
            self.cnf.clauses += [unless + part for part in first.within(formula.table.bits)]
            return
        second = self.choice(formula.notes[1])
        self.cnf.clauses += [
            unless + elsewhere + allowed
            for group, row in tables.rows(formula.table, first.domain, second.domain)
            for allowed in second.within(row)
            for elsewhere in first.within(~group)
        ]

    def _require_by_table(self, formula: Junction, unless: Fragment) -> bool:
        """Write a formula on three notes as one table, if that is shorter than its parts."""
        if (found := shortcuts.leaves_of(formula)) is None:
            return False
        leaves, notes = found
        first, second, third = map(self.choice, notes)
        if len(first.literals) * len(second.literals) * len(third.literals) > _MOST_TRIPLES:
            return False
        triples = shortcuts.triples(formula, notes, (first.domain, second.domain, third.domain))
        unwritten = {leaf for leaf in leaves if leaf.notes[1:] and leaf not in self._literals}
        if len(triples) >= len(unwritten) * len(second.literals):
            return False
        self.cnf.clauses += [
            unless + first.listed(~ones) + second.listed(~others) + third.listed(row)
            for ones, others, row in triples
        ]
        return True

    def _literal(self, formula: Formula) -> int:
        found = self._literals.get(formula)
        if found is None:
            if isinstance(formula, Junction):
                # Defined both ways, or the search wanders among settings that mean the same notes.
                sign = -1 if formula.every else 1
                parts = formula.parts if formula.every else shortcuts.widest(formula.parts)
                found = sign * self.cnf.either([sign * self._literal(part) for part in parts])
            elif isinstance(formula, Lookup) and len(formula.notes) == 1:
                found = self.choice(formula.notes[0]).literal(formula.table.bits)
            else:
                found = self.guard([formula])
            self._literals[formula] = found
        return found
