"""z3's SAT engine, spoken to in numbered literals.

The C interface is called directly where the Python one would cost more than the solving.
"""

from collections.abc import Sequence
from typing import Any

import z3

from .clauses import Clauses

NO_LIMIT = 0xFFFFFFFF
# Left alone, z3 builds a piece from one end with few conflicts. Its random decisions fix notes far
# ahead, which on long pieces costs up to thirty times as much; simplifying pays only when stuck.
_SETTINGS = {"random_freq": 0.0, "phase": "basic_caching", "simplify.delay": 20_000}


class Engine:
    def __init__(self, clauses: Clauses, seed: int) -> None:
        # A context of its own, since what an older one has seen would steer the search.
        self._context = z3.Context()
        self._solver = z3.SolverFor("QF_FD", ctx=self._context)
        self._solver.set(random_seed=seed, **_SETTINGS)
        self._choices = clauses.choices
        self._variables = clauses.cnf.variables
        self._terms: dict[int, Any] = {}
        self._literals: dict[int, int] = {}  # by the address of their terms
        self._declarations: dict[int, Any] = {}
        self._limit = NO_LIMIT
        self._true = z3.BoolVal(True, self._context)
        self._solver.from_string(clauses.cnf.text())
        if clauses.sums.script:
            shared = {f"v{number}": self._term(number) for number in sorted(clauses.sums.shared)}
            script = "\n".join(clauses.sums.script)
            self._solver.add(z3.parse_smt2_string(script, decls=shared, ctx=self._context))

    def _term(self, literal: int) -> Any:
        term = self._terms.get(literal)
        if term is None:
            term = z3.Bool(literal, self._context) if literal > 0 else z3.Not(self._term(-literal))
            self._terms[literal] = term
            self._literals[term.ast.value] = literal
        return term

    def add(self, literals: Sequence[int]) -> None:
        """Add a clause."""
        self._solver.add(z3.Or([self._term(literal) for literal in literals], self._context))

    def all_but(self, literals: Sequence[int], most: int) -> int:
        """Return a new variable that lets at most so many of the literals be false."""
        self._variables += 1
        limit = z3.AtMost(*[self._term(-literal) for literal in literals], most)
        self._solver.add(z3.Implies(self._term(self._variables), limit))
        return self._variables

    def solve(self, assumed: Sequence[int] = (), conflicts: int = NO_LIMIT) -> bool | None:
        """Tell whether the clauses allow these literals, or return None after so many conflicts."""
        if conflicts != self._limit:
            self._solver.set("max_conflicts", conflicts)
            self._limit = conflicts
        terms = (z3.Ast * len(assumed))(*[self._term(literal).ast for literal in assumed])
        answer = z3.Z3_solver_check_assumptions(
            self._context.ref(), self._solver.solver, len(assumed), terms
        )
        if answer != z3.Z3_L_UNDEF:
            return bool(answer == z3.Z3_L_TRUE)
        if conflicts == NO_LIMIT:
            raise RuntimeError(f"z3 gave up: {self._solver.reason_unknown()}")
        return None

    def core(self) -> list[int]:
        """After a no, return assumed literals that cannot all be true."""
        core, context = self._solver.unsat_core(), self._context.ref()
        terms = (z3.Z3_ast_vector_get(context, core.vector, index) for index in range(len(core)))
        return sorted({self._literals[term.value] for term in terms})

    def pitches(self) -> dict[int, int]:
        """After a yes, return the pitch of each note that has variables."""
        model, context, true = self._solver.model(), self._context.ref(), self._true.ast.value

        def is_true(variable: int) -> bool:
            if variable not in self._declarations:
                self._declarations[variable] = self._term(variable).decl()
            declaration = self._declarations[variable].ast
            return bool(
                z3.Z3_model_get_const_interp(context, model.model, declaration).value == true
            )

        return {
            note: next(pitch for pitch, variable in choice.literals.items() if is_true(variable))
            for note, choice in self._choices.items()
        }
